package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Boot makes its JCache manager only as part of its own cache set-up, which ours displaces. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class MissingJCacheAnalyzer extends AbstractFailureAnalyzer<NoSuchBeanDefinitionException> {
  private final @Nullable BeanFactory beans;

  MissingJCacheAnalyzer(@Nullable BeanFactory beans) {
    this.beans = beans;
  }

  @Override
  protected @Nullable FailureAnalysis analyze(
      Throwable rootFailure, NoSuchBeanDefinitionException cause) {
    Class<?> missing = cause.getBeanType();
    if (missing == null
        || !missing.getName().equals("javax.cache.CacheManager")
        || cause.getNumberOfBeansFound() > 0
        || !(beans instanceof ListableBeanFactory listable)
        || listable.getBeanNamesForType(ExpiringCacheManager.class, true, false).length == 0) {
      return null;
    }
    return new FailureAnalysis(
        "The application needs a javax.cache.CacheManager bean, as for Hibernate's second-level"
            + " cache. Boot makes none while Expiring Cache takes the place of its cache provider.",
        "Set expiring-cache.coexist to true and spring.cache.type to jcache. On Boot 4, also keep"
            + " spring-boot-starter-cache. The recipe is in Expiring Cache's docs/other-managers.md.",
        cause);
  }
}
