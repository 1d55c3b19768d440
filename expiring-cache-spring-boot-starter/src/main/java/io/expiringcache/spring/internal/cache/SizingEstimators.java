package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.DefaultCache;
import io.expiringcache.internal.Parts;
import io.expiringcache.internal.advice.ShadowCaches;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** The shadow caches of those caches for which advice is on. */
public final class SizingEstimators {
  private final Map<String, ShadowCaches> byCache = new ConcurrentHashMap<>();

  public SizingEstimators(ConfiguredCaches caches) {
    caches.forEachNowAndLater(
        cache -> {
          if (caches.settings().of(cache.name()).advice()) {
            start(cache);
          }
        });
  }

  /** Starts afresh, from the cache's present settings. */
  public synchronized void start(DefaultCache<?, ?> cache) {
    Parts<?, ?> parts = cache.parts();
    long bound = parts.memory.capacity();
    // Without a bound, or with one out of reach, the question is what bound would do.
    long size = bound > Integer.MAX_VALUE ? Math.max(1000, cache.size()) : bound;
    ShadowCaches shadows =
        new ShadowCaches(
            size,
            parts.eviction,
            parts.expiry,
            parts.counters,
            ThreadLocalRandom.current().nextInt());
    byCache.put(cache.name(), shadows);
    parts.counters.observer = shadows.observer();
  }

  public synchronized void stop(DefaultCache<?, ?> cache) {
    cache.parts().counters.observer = null;
    byCache.remove(cache.name());
  }

  public Optional<ShadowCaches> of(String cache) {
    return Optional.ofNullable(byCache.get(cache));
  }

  /** Shares the time among all of them, up to a quarter of a second. */
  void replay(Duration budget) {
    List<ShadowCaches> all = List.copyOf(byCache.values());
    Duration bounded = Collections.min(List.of(budget, Duration.ofMillis(250)));
    all.forEach(shadows -> shadows.replay(bounded.dividedBy(all.size())));
  }
}
