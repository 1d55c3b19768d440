package io.expiringcache.internal.loading;

import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.Claims;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Tagger;
import io.expiringcache.internal.memory.ValueCopies;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.tiers.TieredCache;

/** What the loads of one cache work on. */
public record LoadContext<K, V>(
    String cacheName,
    MemoryCache<K, V> memory,
    Claims<K> claims,
    TieredCache<K, V> tiers,
    ValueCopies<V> copies,
    Tagger<K, V> tagger,
    ExpiryPolicy expiry,
    StatsCounter counters,
    StaleValues<K, V> stale,
    Patience patience,
    Waits waits,
    SharedThreads.Lanes threads) {}
