package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.cache.ConfiguredCaches;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.function.Supplier;
import org.springframework.aop.Advisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.function.SingletonSupplier;

/**
 * Puts this layer in place, where we are the provider and annotations are on. Advisors are made
 * before ordinary beans, so whatever they need is looked up on first use.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBean({ConfiguredCaches.class, CacheAspectSupport.class})
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
public final class AnnotationConfiguration {

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static InterceptorSwap expiringCacheInterceptorSwap(BeanFactory beans) {
    return new InterceptorSwap(beans);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static Advisor expiringCacheBulkAdvisor(BeanFactory beans) {
    BulkAdvisor advisor = new BulkAdvisor(new BulkInterceptor(beans, lazy(beans, Settings.class)));
    String springs = CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME;
    if (beans.containsBean(springs)) {
      advisor.setOrder(beans.getBean(springs, Ordered.class).getOrder());
    }
    return advisor;
  }

  @Bean
  static CacheAnnotationValidator expiringCacheMethods(
      ConfigurableListableBeanFactory beans, Settings settings) {
    return new CacheAnnotationValidator(beans, settings);
  }

  private static <T> Supplier<T> lazy(BeanFactory beans, Class<T> type) {
    return SingletonSupplier.of(() -> beans.getBean(type))::obtain;
  }

  /** Replaces Spring's interceptor, but not a subclass that the application has put there. */
  static final class InterceptorSwap implements BeanPostProcessor, PriorityOrdered {
    private final BeanFactory beans;

    InterceptorSwap(BeanFactory beans) {
      this.beans = beans;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String beanName) {
      if (bean.getClass() != CacheInterceptor.class) {
        return bean;
      }
      return new ExpiringCacheInterceptor(
          (CacheInterceptor) bean, lazy(beans, Settings.class), beans);
    }

    @Override
    public int getOrder() {
      return LOWEST_PRECEDENCE;
    }
  }
}
