package org.example.shop;

import org.springframework.boot.autoconfigure.SpringBootApplication;

/** Leaves it to the starter to enable caching. */
@SpringBootApplication
public class Shop {}
