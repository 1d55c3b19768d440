package io.expiringcache.internal.loading;

import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.tags.Tagger;
import io.expiringcache.internal.tiers.TieredCache;
import io.expiringcache.internal.values.ValueCopies;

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
