package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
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
final class CacheResolvers {
  private CacheResolvers() {}

  /** Whether the operation's names are known to be those of our caches. For checks at start-up. */
  static boolean asksOurManager(CacheOperation operation, BeanFactory beans) {
    try {
      CacheAspectSupport spring = beans.getBeanProvider(CacheAspectSupport.class).getIfUnique();
      CacheResolver configured = spring == null ? null : spring.getCacheResolver();
      CacheResolver usual =
          configured != null
              ? configured
              : new SimpleCacheResolver(beans.getBean(CacheManager.class));
      return operation.getCacheResolver().isEmpty()
          && onlyAsks(of(operation, beans, usual)) != null;
    } catch (BeansException noSuchManager) {
      return false;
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
