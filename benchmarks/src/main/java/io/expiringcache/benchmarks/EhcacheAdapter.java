package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Callable;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.core.internal.statistics.DefaultStatisticsService;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.AbstractValueAdaptingCache;

/** Ehcache as a Spring cache, without the JCache layer through which Spring would reach it. */
final class EhcacheAdapter extends AbstractValueAdaptingCache {
  private final org.ehcache.Cache<Object, Object> cache;

  private EhcacheAdapter(org.ehcache.Cache<Object, Object> cache) {
    super(true);
    this.cache = cache;
  }

  static Subject.Open onHeap(int bound) {
    var statistics = new DefaultStatisticsService();
    var manager =
        CacheManagerBuilder.newCacheManagerBuilder()
            .using(statistics)
            .withCache(
                "items",
                CacheConfigurationBuilder.newCacheConfigurationBuilder(
                        Object.class, Object.class, ResourcePoolsBuilder.heap(bound))
                    .withExpiry(ExpiryPolicyBuilder.timeToLiveExpiration(Subject.TTL)))
            .build(true);
    var heap =
        requireNonNull(statistics.getCacheStatistics("items").getTierStatistics().get("OnHeap"));
    return new Subject.Open(
        new EhcacheAdapter(manager.getCache("items", Object.class, Object.class)),
        heap::getMappings,
        manager::close);
  }

  @Override
  public String getName() {
    return "items";
  }

  @Override
  public Object getNativeCache() {
    return cache;
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return cache.get(key);
  }

  @Override
  public <T> T get(Object key, Callable<T> loader) {
    throw new UnsupportedOperationException("No benchmark loads through Ehcache");
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    cache.put(key, toStoreValue(value));
  }

  @Override
  public void evict(Object key) {
    cache.remove(key);
  }

  @Override
  public void clear() {
    cache.clear();
  }
}
