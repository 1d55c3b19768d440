package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.adapter.SpringCache;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.util.StringUtils;

/** Finds an operation's caches as Spring does. */
public final class CacheResolvers {
  private CacheResolvers() {}

  /** Whether the operation's names are known to be those of our caches. For checks at start-up. */
  public static boolean asksOurManager(CacheOperation operation, BeanFactory beans) {
    return managerOf(operation, beans) instanceof ExpiringCacheManager;
  }

  /** Whether it is known to reach none of our caches, not even through a proxy or a composite. */
  public static boolean reachesAnotherProvider(CacheOperation operation, BeanFactory beans) {
    CacheManager manager = managerOf(operation, beans);
    if (manager == null || manager instanceof ExpiringCacheManager) {
      return false;
    }
    // Spring's own wrappers are asked. Any other manager could be made to create a cache by that.
    return !manager
            .getClass()
            .getName()
            .matches(".*\\.(TransactionAwareCacheManagerProxy|CompositeCacheManager)")
        ? manager
            .getClass()
            .getName()
            .matches("(org\\.(springframework|redisson|cache2k|infinispan)|com\\.hazelcast)\\..*")
        : operation.getCacheNames().stream()
            .map(manager::getCache)
            .noneMatch(cache -> cache != null && SpringCache.unwrap(cache) != null);
  }

  /** Returns null if a resolver decides, or if the manager does not exist. */
  private static @Nullable CacheManager managerOf(CacheOperation operation, BeanFactory beans) {
    try {
      CacheAspectSupport spring = beans.getBeanProvider(CacheAspectSupport.class).getIfUnique();
      CacheResolver usual = spring == null ? null : spring.getCacheResolver();
      if (!operation.getCacheResolver().isEmpty()) {
        return null;
      } else if (!operation.getCacheManager().isEmpty()) {
        return BeanFactoryAnnotationUtils.qualifiedBeanOfType(
            beans, CacheManager.class, operation.getCacheManager());
      } else if (usual == null) {
        return beans.getBean(CacheManager.class);
      }
      return usual.getClass() == SimpleCacheResolver.class
          ? ((SimpleCacheResolver) usual).getCacheManager()
          : null;
    } catch (BeansException noSuchManager) {
      return null;
    }
  }

  /** The resolver or manager that the operation names, or else the application's usual one. */
  static CacheResolver of(CacheOperation operation, BeanFactory beans, CacheResolver usual) {
    if (StringUtils.hasText(operation.getCacheResolver())) {
      return BeanFactoryAnnotationUtils.qualifiedBeanOfType(
          beans, CacheResolver.class, operation.getCacheResolver());
    } else if (StringUtils.hasText(operation.getCacheManager())) {
      return new SimpleCacheResolver(
          BeanFactoryAnnotationUtils.qualifiedBeanOfType(
              beans, CacheManager.class, operation.getCacheManager()));
    }
    return usual;
  }

  /**
   * Returns our manager if all that the resolver does is to ask it, so that its answer is fixed.
   */
  static @Nullable ExpiringCacheManager onlyAsks(@Nullable CacheResolver resolver) {
    return resolver instanceof SimpleCacheResolver simple
            && simple.getClass() == SimpleCacheResolver.class
            && simple.getCacheManager() instanceof ExpiringCacheManager ours
        ? ours
        : null;
  }
}
