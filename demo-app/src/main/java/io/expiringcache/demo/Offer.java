package io.expiringcache.demo;

import java.time.Instant;

/** A personal discount on one product. */
public record Offer(int percentOff, Instant validUntil) {}
