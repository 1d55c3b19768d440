package io.expiringcache.spring.internal;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;

/** Lets an application start with caching switched off, on a Boot 4 without Boot's cache module. */
@AutoConfiguration(
    afterName = {
      "io.expiringcache.spring.ExpiringCacheAutoConfiguration",
      BootClasses.CACHE_3,
      BootClasses.CACHE_4
    })
@Conditional(Conditions.SwitchedOff.class)
@ConditionalOnBean(CacheAspectSupport.class)
@ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
public final class NoCachingAutoConfiguration {

  @Bean
  NoOpCacheManager cacheManager() {
    return new NoOpCacheManager();
  }
}
