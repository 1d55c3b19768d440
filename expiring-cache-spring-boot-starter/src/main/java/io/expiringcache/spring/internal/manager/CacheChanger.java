package io.expiringcache.spring.internal.manager;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.settings.CacheChange;

/** Changes a running cache, for the endpoint and for a refresh of the environment. */
public record CacheChanger(ConfiguredCaches caches, SizingEstimators estimators) {

  public void apply(ManagedCache<?, ?> cache, CacheChange change) {
    caches.whileChanging(
        () -> {
          change.ttl().ifPresent(cache::setTtl);
          change.maxEntries().ifPresent(cache::setMaxEntries);
          change.maxMemory().ifPresent(cache::setMaxMemory);
          boolean advising = estimators.of(cache.name()).isPresent();
          if (!change.advice().orElse(advising)) {
            estimators.stop(cache);
          } else if (!advising || change.ttl().isPresent() || change.maxEntries().isPresent()) {
            estimators.start(cache);
          }
        });
  }
}
