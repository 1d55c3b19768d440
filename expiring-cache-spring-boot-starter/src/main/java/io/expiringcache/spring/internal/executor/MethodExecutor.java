package io.expiringcache.spring.internal.executor;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.OperationCall;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** Where every annotated call begins. A hit in memory ends here, and all else in a {@link Call}. */
public final class MethodExecutor {
  private MethodExecutor() {}

  public static @Nullable Object execute(
      MethodPlan plan, MethodInvocation invocation, Object target) throws Throwable {
    OperationCall first = plan.bind(target, invocation.getArguments());
    if (first == null) {
      return invocation.proceed();
    }
    boolean missed = false;
    SpringCache cache =
        plan.onlyReads() && plan.takesShortCuts() && !CallTrace.isOn() ? first.firstCache() : null;
    if (cache != null && first.applies(null)) {
      Object key = first.key(null);
      Object held = null;
      try {
        if (cache.isPlainRead(key)) {
          held = cache.getNativeCache().getFromMemory(key, plan.results().typeCheck());
          missed = true;
        }
      } catch (RuntimeException e) {
        // From the key's hashCode or equals. It will recur where the error handler can see it.
        missed = false;
      }
      if (held != null) {
        return plan.returnType().wrap(NullValues.fromCache(held));
      }
    }
    return proceed(plan, invocation, first, missed);
  }

  private static @Nullable Object proceed(
      MethodPlan plan, MethodInvocation invocation, OperationCall first, boolean missed)
      throws Throwable {
    if (plan.readAll() != null) {
      return BulkCall.execute(plan, invocation, first);
    }
    LoadScope outer = plan.saves() || plan.returnType().isLazy() ? LoadScope.current() : null;
    return new CacheCall(plan, invocation, first, outer).execute(missed);
  }
}
