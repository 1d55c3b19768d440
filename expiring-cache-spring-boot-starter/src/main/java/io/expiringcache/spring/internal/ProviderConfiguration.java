package io.expiringcache.spring.internal;

import io.expiringcache.CacheRegistry;
import io.expiringcache.spring.CacheWarmer;
import io.expiringcache.spring.internal.cache.Advisors;
import io.expiringcache.spring.internal.cache.ApplicationBeans;
import io.expiringcache.spring.internal.cache.Caches;
import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
import io.expiringcache.spring.internal.cache.LastToClose;
import io.expiringcache.spring.internal.cache.Stores;
import io.expiringcache.spring.internal.cache.SweepSchedule;
import io.expiringcache.spring.internal.cache.WarmUp;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.UnusedSettings;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The beans that make up the provider. */
@Configuration(proxyBeanMethods = false)
@Conditional(Conditions.NoCacheType.class)
@ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
public final class ProviderConfiguration {

  @Bean
  Settings expiringCacheSettings(Environment environment) {
    UnusedSettings.warnAbout(environment);
    return Settings.read(environment);
  }

  @Bean
  static LastToClose expiringCacheLastToClose() {
    return new LastToClose();
  }

  @Bean
  Stores expiringCacheStores(
      Settings settings,
      ConfigurableListableBeanFactory beans,
      ApplicationContext context,
      LastToClose last) {
    Stores stores = new Stores(settings, new ApplicationBeans(beans), context);
    last.add(stores::release);
    return stores;
  }

  @Bean
  Caches expiringCaches(
      Settings settings, Stores stores, ConfigurableListableBeanFactory beans, LastToClose last) {
    Caches caches = new Caches(settings, stores, new ApplicationBeans(beans));
    last.add(caches.registry()::close);
    return caches;
  }

  @Bean
  WarmUp expiringCacheWarmUp(Caches caches, Stores stores, ObjectProvider<CacheWarmer> warmers) {
    return new WarmUp(caches, stores, warmers);
  }

  @Bean
  ExpiringCacheManager cacheManager(Caches caches) {
    return new ExpiringCacheManager(caches);
  }

  @Bean(destroyMethod = "")
  @ConditionalOnMissingBean
  CacheRegistry expiringCacheRegistry(Caches caches) {
    return caches.registry();
  }

  @Bean
  Advisors expiringCacheAdvisors(Caches caches) {
    return new Advisors(caches);
  }

  @Bean
  SweepSchedule expiringCacheSweepSchedule(Caches caches, Advisors advisors, Settings settings) {
    return new SweepSchedule(caches, advisors, settings.sweepInterval());
  }
}
