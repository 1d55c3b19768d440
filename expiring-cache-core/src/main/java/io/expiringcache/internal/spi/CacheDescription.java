package io.expiringcache.internal.spi;

import io.expiringcache.CacheStore;
import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import org.jspecify.annotations.Nullable;

/**
 * A cache's settings at one moment.
 *
 * @param maxEntries {@link Long#MAX_VALUE} if there is no limit
 * @param maxMemory the cache's own limit in bytes, likewise
 * @param timeToIdle {@link Ttl#FOREVER} if it is off, as is {@code refreshAfter}
 */
public record CacheDescription(
    Ttl ttl,
    long maxEntries,
    long maxMemory,
    Eviction eviction,
    Ttl timeToIdle,
    boolean softValues,
    double jitter,
    Ttl refreshAfter,
    Ttl staleIfError,
    @Nullable CacheStore store) {}
