package io.expiringcache.spring.internal.interceptor;

import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.OwnAnnotations;
import java.lang.reflect.Method;
import org.springframework.aop.Advisor;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.AnnotationUtils;

/**
 * Applies our annotations where Spring's advisor does not lead to our interceptor: in AspectJ mode,
 * or beside an interceptor of the application's. Anywhere else it matches nothing.
 */
@SuppressWarnings("serial") // Advisors are serializable in name only.
public final class FallbackAdvisor extends StaticMethodMatcherPointcutAdvisor
    implements SmartInitializingSingleton {
  public FallbackAdvisor(BeanFactory beans) {
    super(new ExpiringCacheInterceptor(beans));
    String name = CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME;
    Object springs = beans.containsBean(name) ? beans.getBean(name) : null;
    if (springs instanceof Ordered ordered) {
      setOrder(ordered.getOrder());
    }
    // A parent context's advisor also reaches this context's beans.
    boolean served =
        springs instanceof Advisor advisor
            && advisor.getAdvice() instanceof ExpiringCacheInterceptor ours
            && ours.servesOwnAnnotations();
    setClassFilter(
        type -> !served && AnnotationUtils.isCandidateClass(type, OwnAnnotations.OPERATIONS));
  }

  @Override
  public boolean matches(Method method, Class<?> targetClass) {
    return OwnAnnotations.areOn(AnnotatedMethod.of(method, targetClass));
  }

  @Override
  public void afterSingletonsInstantiated() {
    ((ExpiringCacheInterceptor) getAdvice()).forgetEarlyPlans();
  }
}
