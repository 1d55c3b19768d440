package io.expiringcache.spring.internal.actuator;

import io.expiringcache.spring.internal.BootClasses;
import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.ConfiguredStores;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.validation.CacheAnnotationValidator;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.endpoint.EndpointAccessResolver;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Adds what the application's class path can show: meters, health and endpoints. */
@Configuration(proxyBeanMethods = false)
public final class ActuatorConfiguration {
  private static final String ENDPOINTS =
      "org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint";

  @ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
  static final class Meters {
    @Bean
    @ConditionalOnBean(ConfiguredCaches.class)
    CacheMeters expiringCacheMeters(ConfiguredCaches caches, ListableBeanFactory beans) {
      // Boot's tag is the bean's name, less a CacheManager at the end of a longer one.
      boolean alone =
          !List.of(
                  BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                      beans, ExpiringCacheManager.class, true, false))
              .contains(ExpiringCacheManager.COEXISTING_NAME);
      return new CacheMeters(caches, alone ? "cacheManager" : "expiring");
    }
  }

  @ConditionalOnClass(name = ENDPOINTS)
  @ConditionalOnMissingClass({BootClasses.CACHES_ENDPOINT_3, BootClasses.CACHES_ENDPOINT_4})
  static final class MissingCachesEndpoint {
    @Bean
    @ConditionalOnBean(ConfiguredCaches.class)
    @ConditionalOnAvailableEndpoint
    CachesEndpoint cachesEndpoint(Map<String, CacheManager> managers) {
      return new CachesEndpoint(managers);
    }
  }

  @ConditionalOnClass(name = ENDPOINTS)
  static final class Endpoints {
    @Bean
    @ConditionalOnBean(ConfiguredCaches.class)
    @ConditionalOnAvailableEndpoint
    ExpiringCacheEndpoint expiringCacheEndpoint(
        ConfiguredCaches caches,
        SizingEstimators estimators,
        ObjectProvider<CacheAnnotationValidator> methods,
        ObjectProvider<EndpointAccessResolver> access) {
      return new ExpiringCacheEndpoint(
          caches, estimators, new CacheReports(caches, estimators, methods), access);
    }
  }

  @ConditionalOnClass(name = ENDPOINTS)
  @ConditionalOnWebApplication
  static final class Dashboard {
    @Bean
    @ConditionalOnBean(ConfiguredCaches.class)
    @ConditionalOnAvailableEndpoint
    DashboardEndpoint expiringCacheDashboard(Environment environment) {
      return new DashboardEndpoint(environment);
    }
  }

  @ConditionalOnClass(name = {ENDPOINTS, CsrfTokens.REACTIVE_TOKEN})
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
  static final class DashboardOnWebFlux {
    @Bean
    @ConditionalOnAvailableEndpoint(endpoint = DashboardEndpoint.class)
    CsrfTokens.OnWebFlux expiringCacheCsrfFilter(Environment environment) {
      return new CsrfTokens.OnWebFlux(
          "/"
              + DashboardEndpoint.path(environment, DashboardEndpoint.ID)
              + "/"
              + DashboardEndpoint.CSRF);
    }
  }

  @ConditionalOnClass(name = BootClasses.HEALTH_3)
  static final class HealthOnBoot3 {
    @Bean
    @ConditionalOnBean(ConfiguredStores.class)
    StoreHealth.OnBoot3 expiringCacheHealthIndicator(ConfiguredStores stores) {
      return new StoreHealth.OnBoot3(stores);
    }
  }

  @ConditionalOnClass(name = BootClasses.HEALTH_4)
  @ConditionalOnMissingClass(BootClasses.HEALTH_3)
  static final class HealthOnBoot4 {
    @Bean
    @ConditionalOnBean(ConfiguredStores.class)
    StoreHealth.OnBoot4 expiringCacheHealthIndicator(ConfiguredStores stores) {
      return new StoreHealth.OnBoot4(stores);
    }
  }
}
