package io.expiringcache.spring.internal.interceptor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.OwnAnnotations;
import java.lang.reflect.Method;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.annotation.AnnotationUtils;

/**
 * Replaces Spring's interceptor, but not a subclass that the application has put there. It also
 * widens Spring's advisor to our annotations, so that all have one place in the advice chain.
 */
public final class InterceptorInstaller implements BeanPostProcessor, PriorityOrdered {
  private final BeanFactory beans;

  public InterceptorInstaller(BeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String beanName) {
    if (bean.getClass() == CacheInterceptor.class) {
      return new ExpiringCacheInterceptor((CacheInterceptor) bean, beans);
    } else if (beanName.equals(CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME)
        && bean instanceof BeanFactoryCacheOperationSourceAdvisor advisor
        && advisor.getAdvice() instanceof ExpiringCacheInterceptor ours) {
      ours.serveOwnAnnotations();
      advisor.setCacheOperationSource(
          new WithOwnAnnotations(requireNonNull(ours.getCacheOperationSource())));
    }
    return bean;
  }

  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE;
  }

  /** Only a pointcut asks it. */
  private record WithOwnAnnotations(CacheOperationSource springs) implements CacheOperationSource {
    @Override
    public boolean isCandidateClass(Class<?> type) {
      return springs.isCandidateClass(type)
          || AnnotationUtils.isCandidateClass(type, OwnAnnotations.OPERATIONS);
    }

    @Override
    public boolean hasCacheOperations(Method method, @Nullable Class<?> targetClass) {
      return springs.hasCacheOperations(method, targetClass)
          || (targetClass != null && OwnAnnotations.areOn(AnnotatedMethod.of(method, targetClass)));
    }

    @Override
    public @Nullable Collection<CacheOperation> getCacheOperations(
        Method method, @Nullable Class<?> targetClass) {
      return springs.getCacheOperations(method, targetClass);
    }
  }
}
