package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Failures;
import io.expiringcache.spring.internal.plan.MethodPlan;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.DefaultAdvisorChainFactory;
import org.springframework.aop.framework.ReflectiveMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.CacheAspectSupport;

/**
 * Calls an intercepted method again, on any thread.
 *
 * <p>An invocation only moves forward through its advice, so a second call needs its own. This one
 * is built from the proxy's advisors and not made through the proxy, so that it can have another
 * interceptor in the cache's place, and ordinary calls need not ask whether they are a refresh.
 */
public final class MethodReinvoker {
  private final ProxyMethodInvocation atTheCache;
  private final MethodPlan plan;

  /** Must be made before the invocation proceeds. */
  MethodReinvoker(MethodInvocation invocation, MethodPlan plan) {
    this.atTheCache = (ProxyMethodInvocation) ((ProxyMethodInvocation) invocation).invocableClone();
    this.plan = plan;
  }

  /**
   * Runs all the advice. An opaque proxy does not show that outside the cache's, which is left out.
   */
  @Nullable Object invoke(Object[] arguments, MethodInterceptor inPlaceOfTheCache) {
    Method method = atTheCache.getMethod();
    Object target = requireNonNull(atTheCache.getThis());
    List<Object> chain = new ArrayList<>();
    if (atTheCache.getProxy() instanceof Advised proxy) {
      chain.addAll(
          new DefaultAdvisorChainFactory()
              .getInterceptorsAndDynamicInterceptionAdvice(proxy, method, target.getClass()));
    }
    if (!chain.contains(plan.interceptor())) {
      MethodInterceptor inner = invocation -> proceed(atTheCache, invocation.getArguments());
      chain = new ArrayList<>(List.of(plan.interceptor(), inner));
    }
    chain.set(chain.indexOf(plan.interceptor()), inPlaceOfTheCache);
    // The method's other cache annotations were carried out for the caller.
    chain.removeIf(CacheAspectSupport.class::isInstance);
    try {
      return new ReflectiveMethodInvocation(
          atTheCache.getProxy(), target, method, arguments, target.getClass(), chain) {}.proceed();
    } catch (Throwable failure) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
  }

  /** Runs only the inner advice, for a caller that is itself inside the outer. */
  public static @Nullable Object proceed(MethodInvocation invocation, Object[] arguments) {
    try {
      // AspectJ advice looks for its invocation in a thread-local, which the outermost advice sets.
      return ExposeInvocationInterceptor.INSTANCE.invoke(
          ((ProxyMethodInvocation) invocation).invocableClone(arguments));
    } catch (Throwable failure) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
  }
}
