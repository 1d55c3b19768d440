package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.DefaultCache;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.CacheManager;

/** Hands the caches to Spring. */
public final class ExpiringCacheManager implements CacheManager {
  private final Map<String, SpringCache> adapters = new ConcurrentHashMap<>();
  private final ConfiguredCaches caches;
  private final @Nullable TransactionBuffers transactions;

  public ExpiringCacheManager(ConfiguredCaches caches) {
    this.caches = caches;
    this.transactions = caches.settings().transactionAware() ? new TransactionBuffers() : null;
  }

  @Override
  public @Nullable SpringCache getCache(String name) {
    SpringCache adapter = adapters.get(name);
    if (adapter != null || !caches.settings().allows(name)) {
      return adapter;
    }
    DefaultCache<Object, Object> cache = caches.getOrCreate(name);
    return adapters.computeIfAbsent(
        name, unused -> new SpringCache(cache, caches.settings().of(name), transactions));
  }

  @Override
  public Collection<String> getCacheNames() {
    Set<String> names = new TreeSet<>(caches.settings().declaredCaches());
    names.addAll(caches.registry().names());
    return Collections.unmodifiableSet(names);
  }
}
