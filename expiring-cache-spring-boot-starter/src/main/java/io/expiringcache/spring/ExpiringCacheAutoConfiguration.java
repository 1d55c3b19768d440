package io.expiringcache.spring;

import io.expiringcache.spring.internal.AnnotationConfiguration;
import io.expiringcache.spring.internal.BootClasses;
import io.expiringcache.spring.internal.Conditions;
import io.expiringcache.spring.internal.EnableCachingConfiguration;
import io.expiringcache.spring.internal.ProviderConfiguration;
import io.expiringcache.spring.internal.SettingsConfiguration;
import io.expiringcache.spring.internal.StartupReport;
import io.expiringcache.spring.internal.actuator.ActuatorConfiguration;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/**
 * Makes Expiring Cache the application's cache provider, unless it has a {@code CacheManager} of
 * its own or sets {@code spring.cache.type}; with {@code expiring-cache.coexist}, it then adds its
 * manager to the others. Public only so that it can be excluded or imported.
 */
@AutoConfiguration(beforeName = {BootClasses.CACHE_3, BootClasses.CACHE_4})
@Conditional(Conditions.Enabled.class)
@Import({
  ProviderConfiguration.class,
  ActuatorConfiguration.class,
  EnableCachingConfiguration.class,
  AnnotationConfiguration.class,
  SettingsConfiguration.class
})
public final class ExpiringCacheAutoConfiguration {
  ExpiringCacheAutoConfiguration() {}

  @Bean
  static StartupReport expiringCacheStartupReport(
      ConfigurableListableBeanFactory beans, Environment environment) {
    return new StartupReport(beans, environment);
  }
}
