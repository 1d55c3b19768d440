package io.expiringcache.demo;

/** What a customer said of a product. */
public record Review(String author, int stars, String text) {}
