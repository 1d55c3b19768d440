package io.expiringcache.demo;

import java.math.BigDecimal;
import java.time.Instant;

/**
 * Something that the shop sells.
 *
 * @param loadedAt when the back end was asked, which stays the same for as long as it is cached
 */
public record Product(long id, String name, BigDecimal price, Instant loadedAt) {}
