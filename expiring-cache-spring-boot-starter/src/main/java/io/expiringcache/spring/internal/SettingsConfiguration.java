package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.actuator.ExpiringCacheEndpoint;
import io.expiringcache.spring.internal.actuator.RequestFields;
import io.expiringcache.spring.internal.lifecycle.EnvironmentChanges;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.diagnostics.OutlivedLimits;
import io.expiringcache.spring.internal.settings.diagnostics.SuspectCacheNames;
import io.expiringcache.spring.internal.validation.CacheAnnotationValidator;
import io.expiringcache.spring.internal.validation.CachesWithOwnTtls;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * The beans that check settings against the code, and change them at run time. It is imported after
 * the others, since its checks use what the check of the annotations has found.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBean(ConfiguredCaches.class)
public final class SettingsConfiguration {

  @Bean
  SmartInitializingSingleton expiringCacheSettingWarnings(
      ConfigurableApplicationContext context,
      ConfiguredCaches caches,
      ObjectProvider<CacheAnnotationValidator> methods) {
    return () -> {
      SuspectCacheNames.warnAbout(
          caches.settings(),
          cache -> methods.stream().anyMatch(all -> !all.using(cache).isEmpty()));
      new OutlivedLimits(
              caches.settings(), caches.all(), () -> CachesWithOwnTtls.in(context.getBeanFactory()))
          .warn();
    };
  }

  @Bean
  EnvironmentChanges expiringCacheEnvironmentChanges(
      ConfigurableApplicationContext context,
      ConfiguredCaches caches,
      SizingEstimators estimators) {
    return new EnvironmentChanges(context, caches, estimators);
  }

  @ConditionalOnClass(
      name = "org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor")
  static final class Endpoint {
    @Bean
    @ConditionalOnBean(ExpiringCacheEndpoint.class)
    RequestFields expiringCacheRequestFields() {
      return new RequestFields();
    }
  }
}
