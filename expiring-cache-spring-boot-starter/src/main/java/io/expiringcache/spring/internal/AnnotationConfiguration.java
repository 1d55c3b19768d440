package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.interceptor.FallbackAdvisor;
import io.expiringcache.spring.internal.interceptor.InterceptorInstaller;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.plan.ManagerRouting;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.validation.CacheAnnotationValidator;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/**
 * Puts the executor in place, where we are the provider and annotations are on. Advisors are made
 * before ordinary beans, so whatever they need is looked up on first use.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBean({ConfiguredCaches.class, CacheAspectSupport.class})
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
public final class AnnotationConfiguration {
  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static InterceptorInstaller expiringCacheInterceptorInstaller(BeanFactory beans) {
    return new InterceptorInstaller(beans);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static FallbackAdvisor expiringCacheFallbackAdvisor(BeanFactory beans) {
    return new FallbackAdvisor(beans);
  }

  @Bean
  static ManagerRouting expiringCacheManagerRouting(BeanFactory beans, Settings settings) {
    return new ManagerRouting(beans, settings);
  }

  @Bean
  static CacheAnnotationValidator expiringCacheMethods(
      ConfigurableListableBeanFactory beans, Settings settings, ManagerRouting routing) {
    return new CacheAnnotationValidator(beans, settings, routing);
  }
}
