package io.expiringcache.spring;

import io.expiringcache.CacheBuilder;

/**
 * A bean that adjusts each cache's builder, after the settings have been applied to it. Several run
 * in the order of their {@code @Order}.
 *
 * <p>In the cache that is built, a cached null is Spring's {@code NullValue.INSTANCE}.
 */
@FunctionalInterface
public interface ExpiringCacheCustomizer {

  /** Called once for each cache, including those that are made after start-up. */
  void customize(String cacheName, CacheBuilder<Object, Object> builder);
}
