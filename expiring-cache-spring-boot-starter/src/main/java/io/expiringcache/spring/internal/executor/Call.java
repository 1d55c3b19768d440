package io.expiringcache.spring.internal.executor;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.OperationCall;
import io.expiringcache.spring.internal.plan.Step;
import io.expiringcache.spring.internal.returntype.Subscriber;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** One call of an annotated method: what it knows of its caller, on whichever thread it goes on. */
abstract class Call extends LoadScope {
  final MethodPlan plan;
  final MethodInvocation invocation;
  final OperationCall firstOperation;

  /** Null until a publisher is subscribed to. */
  volatile @Nullable Subscriber subscriber;

  private final Thread caller;

  /** Only the caller's thread reads it. */
  private boolean hasReturned;

  private @Nullable CallerContext context;

  Call(
      MethodPlan plan,
      MethodInvocation invocation,
      OperationCall firstOperation,
      @Nullable LoadScope outer) {
    super(outer);
    this.plan = plan;
    this.invocation = invocation;
    this.firstOperation = firstOperation;
    this.caller = Thread.currentThread();
  }

  /** Begins the other call again, after that has returned. */
  Call(Call other, @Nullable LoadScope outer) {
    super(outer);
    this.plan = other.plan;
    this.invocation = other.invocation;
    this.firstOperation = other.firstOperation;
    this.caller = other.caller;
    this.context = other.context;
    this.hasReturned = true;
  }

  final void noteReturned() {
    hasReturned = true;
  }

  final boolean isOnCallersThread() {
    return Thread.currentThread() == caller;
  }

  /** Whether this code runs inside the caller's own call, and so inside the outer advice. */
  final boolean isInsideCall() {
    return isOnCallersThread() && !hasReturned;
  }

  /** Throws if the call has left its caller's thread without taking that thread's context. */
  final CallerContext context(SpringCache cache) {
    CallerContext known = context;
    if (known == null && !isOnCallersThread()) {
      throw new IllegalStateException("The call has left its caller's thread");
    }
    context = known != null ? known : cache.captureContext();
    return context;
  }

  /** A decorator of the application's that throws must fail the load, later, and not the hit. */
  final void keepContext(SpringCache cache) {
    try {
      context(cache);
    } catch (RuntimeException thrownAgainWhenNeeded) {
      context = null;
    }
  }

  /** Calls the method, through the advice that is inside the cache's. */
  final @Nullable Object proceed(LoadScope scope, Object @Nullable [] otherArguments)
      throws Throwable {
    if (!plan.saves() && isInsideCall()) {
      return invocation.proceed();
    }
    LoadScope previous = LoadScope.swap(scope);
    try {
      return otherArguments == null && isInsideCall()
          ? invocation.proceed()
          : MethodReinvoker.proceed(
              invocation, otherArguments != null ? otherArguments : invocation.getArguments());
    } finally {
      LoadScope.swap(previous);
    }
  }

  /** Whether it serves a load that has left its caller's thread already. */
  boolean isInBackground() {
    return false;
  }

  /** Whether a miss may load in the background. A method that also puts runs for its caller. */
  final boolean missMayMove() {
    return !isInBackground()
        && !plan.has(Step.PUT)
        && !plan.has(Step.INVALIDATE_AFTER)
        && plan.background().mayMove(plan.returnType().blocks());
  }

  /** Whether the method runs where its caller's thread-locals, such as a tenant, may be missing. */
  boolean hasLostContext() {
    return false;
  }

  /** Whether its value may be kept as a fresh one. */
  final boolean isTrusted() {
    return !isStale() && !hasLostContext();
  }

  /** Read when it is needed, since an application may set it at any time. */
  final CacheErrorHandler errorHandler() {
    return plan.interceptor().getErrorHandler();
  }
}
