package io.expiringcache.spring.internal;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;

/**
 * Gives a test slice a manager that caches nothing, as Boot 3 does. Boot 4's slices have none, so
 * {@code @EnableCaching} or an injected manager would stop them. Only the imports files that are
 * named after the slices list this class, so it never reaches a running application.
 */
@AutoConfiguration(
    afterName = {
      "io.expiringcache.spring.ExpiringCacheAutoConfiguration",
      "io.expiringcache.spring.internal.NoCachingAutoConfiguration",
      BootClasses.CACHE_3,
      BootClasses.CACHE_4
    })
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnMissingBean(
    value = CacheManager.class,
    name = {"cacheManager", "cacheResolver"})
public final class TestSliceAutoConfiguration {

  @Bean
  NoOpCacheManager cacheManager() {
    return new NoOpCacheManager();
  }
}
