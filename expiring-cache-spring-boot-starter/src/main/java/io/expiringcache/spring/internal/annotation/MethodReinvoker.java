package io.expiringcache.spring.internal.annotation;

import io.expiringcache.internal.support.Failures;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.aopalliance.aop.Advice;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.transaction.interceptor.TransactionInterceptor;
import org.springframework.util.ClassUtils;

/**
 * Calls an intercepted method again, on any thread.
 *
 * <p>An invocation only moves forward through its advice, so each run uses a clone taken at the
 * cache. That covers the advice inside the cache's. Spring gives the cache and transaction advisors
 * the same order, so the transaction's may be outside: it is then put around the run. Other outer
 * advice, such as security, has passed the original call and does not run again.
 */
final class MethodReinvoker {
  private static final boolean TRANSACTIONS_PRESENT =
      ClassUtils.isPresent(
          "org.springframework.transaction.interceptor.TransactionInterceptor",
          MethodReinvoker.class.getClassLoader());

  private final ProxyMethodInvocation atTheCache;
  private final Advice interceptor;

  MethodReinvoker(MethodInvocation invocation, Advice interceptor) {
    this.atTheCache = (ProxyMethodInvocation) ((ProxyMethodInvocation) invocation).invocableClone();
    this.interceptor = interceptor;
  }

  @Nullable Object proceed() {
    return proceedWith(atTheCache.getArguments().clone());
  }

  @Nullable Object proceedWith(Object[] arguments) {
    MethodInvocation run = new Exposed(atTheCache.invocableClone(arguments));
    MethodInterceptor transaction = outerTransactionAdvice();
    try {
      return transaction == null ? run.proceed() : transaction.invoke(run);
    } catch (Throwable failure) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
  }

  /** Runs only the inner advice, for a caller that is itself inside the outer. */
  static @Nullable Object proceedInside(MethodInvocation invocation, Object[] arguments) {
    try {
      return new Exposed(((ProxyMethodInvocation) invocation).invocableClone(arguments)).proceed();
    } catch (Throwable failure) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
  }

  private @Nullable MethodInterceptor outerTransactionAdvice() {
    if (!TRANSACTIONS_PRESENT || !(atTheCache.getProxy() instanceof Advised proxy)) {
      return null;
    }
    return (MethodInterceptor)
        Stream.of(proxy.getAdvisors())
            .map(Advisor::getAdvice)
            .takeWhile(advice -> advice != interceptor)
            .filter(advice -> advice instanceof TransactionInterceptor)
            .findFirst()
            .orElse(null);
  }

  /** AspectJ advice looks for its invocation in a thread-local, which the outermost advice sets. */
  private record Exposed(MethodInvocation invocation) implements MethodInvocation {
    @Override
    public @Nullable Object proceed() throws Throwable {
      return ExposeInvocationInterceptor.INSTANCE.invoke(invocation);
    }

    @Override
    public Method getMethod() {
      return invocation.getMethod();
    }

    @Override
    public Object[] getArguments() {
      return invocation.getArguments();
    }

    @Override
    public @Nullable Object getThis() {
      return invocation.getThis();
    }

    @Override
    public AccessibleObject getStaticPart() {
      return invocation.getStaticPart();
    }
  }
}
