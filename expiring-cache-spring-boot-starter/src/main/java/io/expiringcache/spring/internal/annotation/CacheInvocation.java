package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.ReactorSupport;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.aopalliance.aop.Advice;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;

/** One call of an annotated method, and the views of our caches that it uses. */
final class CacheInvocation {
  private static final CompletableFuture<?> NOTHING = CompletableFuture.completedFuture(null);

  final ReturnTypeAdapter shape;
  private final MethodInvocation invocation;
  private final Advice interceptor;
  private final MethodTtl ttlRule;
  private final List<InvocationScopedCache> views = new ArrayList<>(1);
  private final AtomicReference<CompletableFuture<?>> stored = new AtomicReference<>(NOTHING);

  CacheInvocation(
      MethodInvocation invocation, Advice interceptor, ReturnTypeAdapter shape, MethodTtl ttlRule) {
    this.invocation = invocation;
    this.interceptor = interceptor;
    this.shape = shape;
    this.ttlRule = ttlRule;
  }

  /**
   * Returns this call's view of a cache.
   *
   * @param fills whether a put is the result of a miss, rather than the application's own write
   * @param mayCache the operation's {@code unless}, for a refresh
   * @param group all the caches of the operation, in order
   */
  InvocationScopedCache view(
      SpringCache cache, boolean fills, Predicate<@Nullable Object> mayCache, List<Cache> group) {
    InvocationScopedCache view = new InvocationScopedCache(cache, this, fills, mayCache, group);
    views.add(view);
    return view;
  }

  /** For a bulk annotation, which has no {@code unless}. */
  InvocationScopedCache view(SpringCache cache, boolean fills) {
    return view(cache, fills, value -> true, List.of());
  }

  Ttl ttlOf(@Nullable Object result, Ttl usual) {
    return ttlRule.ttlOf(invocation.getArguments(), result, usual);
  }

  /** Must be taken before the invocation proceeds. */
  MethodReinvoker rerun() {
    return new MethodReinvoker(invocation, interceptor);
  }

  /** An asynchronous method's result waits for the stores, since its thread must not. */
  void finish(PendingWrites pending) {
    if (shape.blocks()) {
      pending.finish(!ReactorSupport.isOnEventLoop());
    } else {
      stored.accumulateAndGet(pending.async(), CompletableFuture::allOf);
    }
  }

  CompletableFuture<?> stored() {
    return requireNonNull(stored.get());
  }

  /**
   * Adds to an asynchronous result what the caches need, and leaves it alone if that is nothing.
   */
  @Nullable Object returned(@Nullable Object result) {
    if (shape.blocks() || shape == ReturnTypeAdapter.FOREIGN || result == null) {
      return result;
    }
    Object recovering =
        views.stream().anyMatch(InvocationScopedCache::watchesFailure)
            ? shape.recover(result, this::staleOrThrow)
            : result;
    return views.stream().anyMatch(InvocationScopedCache::writesToStore)
        ? shape.then(recovering, value -> stored())
        : recovering;
  }

  @Nullable Object staleOrThrow(Throwable thrown) {
    Throwable failure = thrown instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : thrown;
    views.forEach(view -> view.countLoad(StatsEvent.LOAD_FAILURE));
    // A publisher may be retried, and then still needs its claim.
    views.forEach(
        shape.blocks() ? InvocationScopedCache::releaseClaim : InvocationScopedCache::releaseLease);
    for (InvocationScopedCache view : views) {
      Object held = shape == ReturnTypeAdapter.FOREIGN ? null : view.stale(failure);
      if (held != null) {
        return NullValues.fromCache(held);
      }
    }
    throw Failures.<RuntimeException>rethrow(failure);
  }

  /** The interceptor is returning. An asynchronous result still needs its claims. */
  void left() {
    if (shape.blocks()) {
      views.forEach(InvocationScopedCache::releaseClaim);
    }
  }
}
