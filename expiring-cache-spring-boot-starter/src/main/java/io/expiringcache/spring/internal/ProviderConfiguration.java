package io.expiringcache.spring.internal;

import io.expiringcache.CacheRegistry;
import io.expiringcache.spring.CacheWarmer;
import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.lifecycle.CacheShutdown;
import io.expiringcache.spring.internal.lifecycle.CacheWarmUp;
import io.expiringcache.spring.internal.lifecycle.SweepSchedule;
import io.expiringcache.spring.internal.manager.ApplicationBeans;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.ConfiguredStores;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.UnusedSettings;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The beans that make up the provider. */
@Configuration(proxyBeanMethods = false)
@Conditional(Conditions.ProviderWanted.class)
public final class ProviderConfiguration {

  @Bean
  Settings expiringCacheSettings(Environment environment) {
    if (!Conditions.coexists(environment)) {
      UnusedSettings.warnAbout(environment);
    }
    return Settings.read(environment);
  }

  @Bean
  static CacheShutdown expiringCacheLastToClose() {
    return new CacheShutdown();
  }

  @Bean
  ConfiguredStores expiringCacheStores(
      Settings settings,
      ConfigurableListableBeanFactory beans,
      ApplicationContext context,
      CacheShutdown last) {
    ConfiguredStores stores = new ConfiguredStores(settings, new ApplicationBeans(beans), context);
    last.add(stores::release);
    return stores;
  }

  @Bean
  ConfiguredCaches expiringCaches(
      Settings settings,
      ConfiguredStores stores,
      ConfigurableListableBeanFactory beans,
      CacheShutdown last) {
    ConfiguredCaches caches = new ConfiguredCaches(settings, stores, new ApplicationBeans(beans));
    last.add(caches.registry()::close);
    return caches;
  }

  @Bean
  CacheWarmUp expiringCacheWarmUp(
      ConfiguredCaches caches, ConfiguredStores stores, ObjectProvider<CacheWarmer> warmers) {
    return new CacheWarmUp(caches, stores, warmers);
  }

  @Bean
  @Conditional(Conditions.Alone.class)
  ExpiringCacheManager cacheManager(ConfiguredCaches caches) {
    return new ExpiringCacheManager(caches);
  }

  @Bean
  @Conditional(Conditions.Coexisting.class)
  static CoexistingManagerRegistrar expiringCacheManagerRegistrar() {
    return new CoexistingManagerRegistrar();
  }

  @Bean(destroyMethod = "")
  @ConditionalOnMissingBean
  CacheRegistry expiringCacheRegistry(ConfiguredCaches caches) {
    return caches.registry();
  }

  @Bean
  SizingEstimators expiringCacheAdvisors(ConfiguredCaches caches) {
    return new SizingEstimators(caches);
  }

  @Bean
  SweepSchedule expiringCacheSweepSchedule(
      ConfiguredCaches caches, SizingEstimators estimators, Settings settings) {
    return new SweepSchedule(caches, estimators, settings.sweepInterval());
  }
}
