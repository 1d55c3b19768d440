package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.spring.internal.cache.LoadScope;
import io.expiringcache.spring.internal.cache.SpringLoader;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;

/**
 * The source of a refresh: the method, called again as its caller would have on a miss.
 *
 * <p>The call passes all of the proxy's interceptors, so an aspect that picks a database or checks
 * a permission runs again. At the cache's own place in that chain, the operation is evaluated anew.
 * If it names another cache or key there, it depends on something that did not follow to this
 * thread, such as a tenant, and so might the method: the refresh is discarded before the method
 * runs.
 */
final class MethodRefresh implements Loader<Object, Object> {
  private final MethodPlan plan;
  private final MethodReinvoker reinvoker;
  private final Target target;
  private volatile UnaryOperator<@Nullable Object> withContext = UnaryOperator.identity();
  private volatile Predicate<@Nullable Object> keeps = value -> true;

  /** What is refreshed: one key, or many. */
  interface Target {
    Object[] arguments(Iterable<Object> keys);

    /** Returns the operation's {@code unless}, negated, or null if it means another entry here. */
    @Nullable Predicate<@Nullable Object> evaluate(Object[] arguments);

    Function<Object, Object> values(@Nullable Object result);
  }

  MethodRefresh(CacheInvocation call, Target target) {
    this.plan = call.plan;
    this.reinvoker = new MethodReinvoker(call.invocation, call.plan);
    this.target = target;
  }

  static MethodRefresh ofKey(
      CacheInvocation call, CacheOperation operation, ManagedCache<?, ?> cache, Object key) {
    Object[] arguments = call.invocation.getArguments().clone();
    return new MethodRefresh(
        call,
        new Target() {
          @Override
          public Object[] arguments(Iterable<Object> keys) {
            return arguments;
          }

          @Override
          public @Nullable Predicate<@Nullable Object> evaluate(Object[] arriving) {
            return ((ExpiringCacheInterceptor) call.plan.interceptor())
                .evaluateAgain(call, operation, arriving, cache, key);
          }

          @Override
          public Function<Object, Object> values(@Nullable Object result) {
            return SpringLoader.always(result);
          }
        });
  }

  void subscribeWith(UnaryOperator<@Nullable Object> subscribersContext) {
    withContext = subscribersContext;
  }

  boolean keeps(@Nullable Object value) {
    return keeps.test(value);
  }

  /**
   * What counts is the result at the cache's place, though an outer aspect may change or replace
   * it.
   */
  @Override
  public CompletionStage<Function<Object, Object>> load(Iterable<Object> keys) {
    ReturnTypeAdapter returnType = plan.returnType();
    if (returnType == ReturnTypeAdapter.FOREIGN) {
      throw discard(
          "its return type is not supported",
          "Return a value, a CompletableFuture, a Mono or a Flux.");
    }
    Object[] arguments = target.arguments(keys);
    LoadScope scope = LoadScope.current();
    AtomicReference<@Nullable Function<Object, Object>> values = new AtomicReference<>();
    AtomicBoolean discarded = new AtomicBoolean();
    MethodInterceptor atTheCache =
        invocation -> {
          discarded.set(true);
          check(arguments, invocation.getArguments());
          discarded.set(false);
          return returnType.then(
              proceedIn(scope, invocation),
              result -> {
                values.set(target.values(result));
                return CompletableFuture.completedFuture(null);
              });
        };
    return returnType
        .collect(withContext.apply(reinvoker.invoke(arguments.clone(), atTheCache)))
        .handle(
            (outermost, failure) -> {
              if (discarded.get()) {
                throw new RefreshDiscardedException();
              } else if (failure != null) {
                throw Failures.<RuntimeException>rethrow(failure);
              }
              return requireNonNull(
                  values.get(), "An aspect returned a result without calling the method");
            });
  }

  /**
   * An interceptor such as that of {@code @Async} may have moved the call to yet another thread.
   */
  private @Nullable Object proceedIn(@Nullable LoadScope scope, MethodInvocation invocation)
      throws Throwable {
    LoadScope previous = LoadScope.swap(scope);
    try {
      return plan.returnType().inScope(invocation.proceed(), scope);
    } finally {
      LoadScope.swap(previous);
    }
  }

  private void check(Object[] sent, Object[] arriving) {
    if (!Arrays.deepEquals(sent, arriving)) {
      throw discard(
          "an aspect changed its arguments on the refresh thread",
          "Order that aspect after the cache interceptor.");
    }
    Predicate<@Nullable Object> evaluated;
    try {
      evaluated = target.evaluate(arriving);
    } catch (RuntimeException missingContext) {
      evaluated = null;
    }
    if (evaluated == null) {
      throw discard(
          "its key, condition or cache is not the same on the refresh thread",
          "If it reads a thread-local, such as a tenant, copy that in a TaskDecorator bean.");
    }
    keeps = evaluated;
  }

  private RefreshDiscardedException discard(String reason, String fix) {
    plan.discardedRefresh()
        .log(
            () ->
                "A refresh of "
                    + plan.method()
                    + " was discarded: "
                    + reason
                    + ". Its entries expire and are loaded as usual. "
                    + fix
                    + " Or set refresh-after: none and stale-if-slow: none for its cache.");
    return new RefreshDiscardedException();
  }
}
