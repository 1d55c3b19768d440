package io.expiringcache.spring.internal.adapter;

import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** Sees through the wrapper of Spring's {@code TransactionAwareCacheManagerProxy}. */
final class TransactionAwareProxies {
  private static final String DECORATOR =
      "org.springframework.cache.transaction.TransactionAwareCacheDecorator";

  private TransactionAwareProxies() {}

  /** By name first, since its module may be missing. A subclass could change the keys. */
  static @Nullable Cache targetOf(Cache cache) {
    return cache.getClass().getName().equals(DECORATOR)
        ? ((TransactionAwareCacheDecorator) cache).getTargetCache()
        : null;
  }
}
