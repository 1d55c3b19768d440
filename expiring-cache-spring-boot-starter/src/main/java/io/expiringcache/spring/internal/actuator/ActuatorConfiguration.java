package io.expiringcache.spring.internal.actuator;

import io.expiringcache.spring.internal.BootClasses;
import io.expiringcache.spring.internal.cache.Caches;
import io.expiringcache.spring.internal.cache.Stores;
import java.util.Map;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Adds what the application's class path can show: meters, health and endpoints. */
@Configuration(proxyBeanMethods = false)
public final class ActuatorConfiguration {

  @ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
  static final class Meters {
    @Bean
    @ConditionalOnBean(Caches.class)
    CacheMeters expiringCacheMeters(Caches caches) {
      return new CacheMeters(caches);
    }
  }

  @ConditionalOnClass(
      name =
          "org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint")
  @ConditionalOnMissingClass({BootClasses.CACHES_ENDPOINT_3, BootClasses.CACHES_ENDPOINT_4})
  static final class MissingCachesEndpoint {
    @Bean
    @ConditionalOnBean(Caches.class)
    @ConditionalOnAvailableEndpoint
    CachesEndpoint cachesEndpoint(Map<String, CacheManager> managers) {
      return new CachesEndpoint(managers);
    }
  }

  @ConditionalOnClass(name = BootClasses.HEALTH_3)
  static final class HealthOnBoot3 {
    @Bean
    @ConditionalOnBean(Stores.class)
    StoreHealth.OnBoot3 expiringCacheHealthIndicator(Stores stores) {
      return new StoreHealth.OnBoot3(stores);
    }
  }

  @ConditionalOnClass(name = BootClasses.HEALTH_4)
  @ConditionalOnMissingClass(BootClasses.HEALTH_3)
  static final class HealthOnBoot4 {
    @Bean
    @ConditionalOnBean(Stores.class)
    StoreHealth.OnBoot4 expiringCacheHealthIndicator(Stores stores) {
      return new StoreHealth.OnBoot4(stores);
    }
  }
}
