package io.expiringcache.spring.internal.manager;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.SizingEstimator;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** The estimators of those caches for which advice is on. */
public final class SizingEstimators {
  private final Map<String, SizingEstimator> byCache = new ConcurrentHashMap<>();

  public SizingEstimators(ConfiguredCaches caches) {
    caches.forEachNowAndLater(
        cache -> {
          if (caches.settings().of(cache.name()).advice()) {
            start(cache);
          }
        });
  }

  /** Starts afresh, from the cache's present settings. */
  synchronized void start(ManagedCache<?, ?> cache) {
    long bound = cache.describe().maxEntries();
    // Without a bound, or with one out of reach, the question is what bound would do.
    long size = bound > Integer.MAX_VALUE ? Math.max(1000, cache.size()) : bound;
    byCache.put(cache.name(), cache.startEstimating(size, ThreadLocalRandom.current().nextInt()));
  }

  synchronized void stop(ManagedCache<?, ?> cache) {
    cache.stopEstimating();
    byCache.remove(cache.name());
  }

  public Optional<SizingEstimator> of(String cache) {
    return Optional.ofNullable(byCache.get(cache));
  }

  /** Shares the time among all of them, up to a quarter of a second. */
  public void replay(Duration budget) {
    List<SizingEstimator> all = List.copyOf(byCache.values());
    Duration bounded = Collections.min(List.of(budget, Duration.ofMillis(250)));
    all.forEach(estimator -> estimator.replay(bounded.dividedBy(all.size())));
  }
}
