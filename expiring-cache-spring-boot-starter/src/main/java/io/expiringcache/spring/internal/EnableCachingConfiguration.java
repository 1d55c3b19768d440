package io.expiringcache.spring.internal;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/** Turns on Spring's annotations where the application has not, so that its own attributes win. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(CacheAspectSupport.class)
@Conditional(Conditions.AnnotationsWanted.class)
@EnableCaching
public final class EnableCachingConfiguration {
  private static final String TRANSACTION_ADVISOR =
      "org.springframework.transaction.config.internalTransactionAdvisor";

  /**
   * Of advisors with one order, the first to be defined is the outermost. The cache must be outside
   * the transaction, or it would change before a commit that may fail. So the transactions' advisor
   * is defined last, as Boot's own would be. Giving the cache's another order would also move it
   * outside the application's own advisors, which may guard it.
   */
  @Bean
  static BeanFactoryPostProcessor expiringCacheAdvisorOrder() {
    return beans -> {
      if (beans instanceof BeanDefinitionRegistry registry
          && registry.containsBeanDefinition(TRANSACTION_ADVISOR)
          && !beans.containsSingleton(TRANSACTION_ADVISOR)) {
        BeanDefinition advisor = registry.getBeanDefinition(TRANSACTION_ADVISOR);
        registry.removeBeanDefinition(TRANSACTION_ADVISOR);
        registry.registerBeanDefinition(TRANSACTION_ADVISOR, advisor);
      }
    };
  }
}
