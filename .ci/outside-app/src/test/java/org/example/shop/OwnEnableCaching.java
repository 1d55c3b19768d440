package org.example.shop;

import org.springframework.boot.test.context.TestConfiguration;
import org.springframework.cache.annotation.EnableCaching;

/** Imported, it reaches a slice as the annotation on an application's main class does. */
@TestConfiguration(proxyBeanMethods = false)
@EnableCaching
class OwnEnableCaching {}
