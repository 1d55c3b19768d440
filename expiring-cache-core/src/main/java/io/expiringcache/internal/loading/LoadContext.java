package io.expiringcache.internal.loading;

import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.Claims;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Tagger;
import io.expiringcache.internal.memory.ValueCopies;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;

/**
 * What the loads of one cache work on.
 *
 * @param servesStale whether a loader's failure is one that a stale value may be served for
 * @param staleReads how many stale values have been looked out, to tell whether one was during a
 *     load
 */
public record LoadContext<K, V>(
    String cacheName,
    MemoryCache<K, V> memory,
    Claims<K> claims,
    TieredCache<K, V> tiers,
    ValueCopies<V> copies,
    Tagger<K, V> tagger,
    ExpiryPolicy expiry,
    StatsCounter counters,
    Predicate<? super Throwable> servesStale,
    AtomicLong staleReads) {}
