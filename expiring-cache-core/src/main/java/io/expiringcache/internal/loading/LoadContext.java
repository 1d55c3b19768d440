package io.expiringcache.internal.loading;

import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.Claims;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Tagger;
import io.expiringcache.internal.memory.ValueCopies;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What the loads of one cache work on.
 *
 * @param servesStale whether a loader's failure is one that a stale value may be served for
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
    StaleReads staleReads) {

  /** Returns a stale value as its caller gets it, or null if there is none. */
  @Nullable V serveStale(@Nullable V held) {
    V served = copies.of(held);
    if (served != null && served != held) {
      staleReads.noteCopy(served);
    }
    return served;
  }
}
