package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;

/**
 * Which manager the annotated methods reach each cache through. With several, a name alone does not
 * say whose cache is meant.
 */
public final class ManagerRouting {
  private final Set<String> throughUsual = ConcurrentHashMap.newKeySet();
  private final Set<String> throughOurs = ConcurrentHashMap.newKeySet();
  private final BeanFactory beans;
  private final Settings settings;

  public ManagerRouting(BeanFactory beans, Settings settings) {
    this.beans = beans;
    this.settings = settings;
  }

  public void note(CacheOperation operation) {
    if ((operation.getCacheManager() + operation.getCacheResolver()).isEmpty()) {
      throughUsual.addAll(operation.getCacheNames());
    } else if (CacheResolvers.asksOurManager(operation, beans)) {
      throughOurs.addAll(operation.getCacheNames());
    }
  }

  /**
   * The bulk annotations cannot name a manager. Beside another primary one, they therefore follow
   * the other methods that use the cache, or else our settings.
   */
  CacheResolver forBulkAnnotations(CacheResolver usual) {
    if (!beans.containsBean(ExpiringCacheManager.COEXISTING_NAME)
        || usual.getClass() != SimpleCacheResolver.class
        || CacheResolvers.onlyAsks(usual) != null) {
      return usual;
    }
    CacheManager primary = ((SimpleCacheResolver) usual).getCacheManager();
    CacheManager ours = beans.getBean(ExpiringCacheManager.class);
    return call ->
        call.getOperation().getCacheNames().stream()
            .flatMap(name -> cachesNamed(name, primary, ours))
            .toList();
  }

  private Stream<Cache> cachesNamed(String name, CacheManager primary, CacheManager ours) {
    boolean inOurs =
        throughOurs.contains(name)
            || (settings.declaredCaches().contains(name) && !throughUsual.contains(name));
    // The primary one may wrap ours. It is asked only for a cache that it has, or it would make
    // one.
    Cache usual =
        !inOurs || throughUsual.contains(name) || primary.getCacheNames().contains(name)
            ? primary.getCache(name)
            : null;
    if (!inOurs || (usual != null && SpringCache.unwrap(usual) != null)) {
      return Stream.ofNullable(usual);
    }
    return Stream.of(ours.getCache(name), throughUsual.contains(name) ? usual : null)
        .filter(Objects::nonNull);
  }
}
