package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.spring.internal.cache.LoadScope;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.ReactorSupport;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;

/** One call of an annotated method, and the views of our caches that it uses. */
final class CacheInvocation implements CacheOperationInvoker {
  private static final CompletableFuture<?> NOTHING = CompletableFuture.completedFuture(null);

  final MethodInvocation invocation;
  final MethodPlan plan;

  /** What has been evaluated of the method's only operation, if it has but one. */
  final @Nullable OperationContext evaluated;

  /** The loads that the caller is part of. */
  final @Nullable LoadScope outerScope = LoadScope.current();

  /** Chained through the views themselves, in the order of the annotations. */
  private @Nullable InvocationScopedCache firstView;

  /** Set only for a method that does not block. */
  private final @Nullable AtomicReference<CompletableFuture<?>> stored;

  /** Opens once Spring has acted on a store's late answer. */
  private @Nullable CompletableFuture<?> answered;

  /** A publisher that the method has returned, for a subscriber who must get it as it is. */
  private volatile @Nullable Object publisher;

  CacheInvocation(
      MethodInvocation invocation, MethodPlan plan, @Nullable OperationContext evaluated) {
    this.invocation = invocation;
    this.plan = plan;
    this.evaluated = evaluated;
    this.stored = plan.returnType().blocks() ? null : new AtomicReference<>(NOTHING);
  }

  /** Returns this call's view of a cache, for one operation. */
  InvocationScopedCache view(SpringCache cache, CacheOperation operation) {
    InvocationScopedCache last = null;
    for (InvocationScopedCache view = firstView; view != null; view = view.next) {
      if (view.serves(operation) && view.getNativeCache() == cache.getNativeCache()) {
        return view;
      }
      last = view;
    }
    InvocationScopedCache view = new InvocationScopedCache(cache, this, operation);
    if (last == null) {
      firstView = view;
    } else {
      last.next = view;
    }
    return view;
  }

  private Stream<InvocationScopedCache> views() {
    return Stream.iterate(firstView, Objects::nonNull, view -> view.next);
  }

  /** Carries the call's operations out, and adds what the caches need before and after. */
  @Nullable Object run(Supplier<@Nullable Object> operations) {
    ReturnTypeAdapter returnType = plan.returnType();
    try {
      Object result = operations.get();
      return returnType.blocks() || returnType == ReturnTypeAdapter.FOREIGN || result == null
          ? result
          : watched(result);
    } catch (ThrowableWrapper wrapper) {
      return returnType.wrap(staleOrThrow(wrapper));
    } finally {
      // An asynchronous result still needs its loads.
      for (var view = returnType.blocks() ? firstView : null; view != null; view = view.next) {
        view.closeLoad();
      }
    }
  }

  /** Calls the method, as the source of the loads that have begun. */
  @Override
  public @Nullable Object invoke() {
    LoadScope current = LoadScope.current();
    LoadScope scope = current != null ? current : outerScope;
    for (InvocationScopedCache view = firstView; view != null; view = view.next) {
      scope = view.withOwnLoad(scope);
    }
    LoadScope.swap(scope);
    try {
      for (InvocationScopedCache view = firstView; view != null; view = view.next) {
        view.throwBackgroundFailure();
      }
      Object returned = plan.returnType().inScope(invocation.proceed(), scope);
      if (plan.returnType().isPublisher()) {
        publisher = returned;
      }
      return returned;
    } catch (Throwable failure) {
      throw new ThrowableWrapper(failure);
    } finally {
      LoadScope.swap(current);
    }
  }

  Ttl ttlOf(CacheOperation operation, @Nullable Object result, Ttl usual) {
    plan.valueType().learnFrom(result);
    return plan.ttl() == MethodTtl.NONE
        ? usual
        : plan.ttl().ttlOf(context(operation), result, usual);
  }

  @Nullable Tags tagsOf(CacheOperation operation, @Nullable Object result) {
    MethodTags tags = plan.tags();
    return tags == null ? Tags.none() : tags.tagsOf(context(operation), result);
  }

  private OperationContext context(CacheOperation operation) {
    return evaluated != null
        ? evaluated
        : new OperationContext(
            operation,
            plan.method(),
            requireNonNull(invocation.getThis()),
            invocation.getArguments());
  }

  /** An asynchronous method's result waits for the stores, since its thread must not. */
  void awaitStore(PendingWrites pending) {
    if (stored == null) {
      pending.finish(!ReactorSupport.isOnEventLoop());
    } else {
      stored.accumulateAndGet(pending.async(), CompletableFuture::allOf);
    }
  }

  CompletableFuture<?> stored() {
    return stored == null ? NOTHING : requireNonNull(stored.get());
  }

  /**
   * After a miss in a store, Spring subscribes to the method's Flux on the store's thread. A caller
   * who takes the first item and asks again would overtake the put, as it cannot with memory alone.
   */
  CompletableFuture<?> handOver(CompletableFuture<?> answer) {
    if (answer.isDone() || answered != null || !plan.returnType().isPublisher()) {
      return answer;
    }
    CompletableFuture<@Nullable Object> handed = new CompletableFuture<>();
    answered =
        answer.handle(
            (found, failure) ->
                failure == null ? handed.complete(found) : handed.completeExceptionally(failure));
    return handed;
  }

  /**
   * Adds to an asynchronous result what the caches need, and leaves it alone if that is nothing.
   */
  private @Nullable Object watched(Object result) {
    ReturnTypeAdapter returnType = plan.returnType();
    if (!returnType.isResult(result)) {
      return result;
    }
    // Spring saves a Flux's items at its end, by when the subscriber may have changed them.
    Object own =
        views()
            .filter(InvocationScopedCache::savesACopy)
            .findFirst()
            .map(view -> returnType.mapItems(result, view::copyOf))
            .orElse(result);
    Object held = answered == null ? own : returnType.heldUntil(own, answered);
    Object recovering =
        views().anyMatch(InvocationScopedCache::isLoading)
            ? returnType.recover(held, this::staleOrThrow)
            : held;
    Object complete =
        views().anyMatch(InvocationScopedCache::writesToStore)
            ? returnType.then(recovering, value -> stored())
            : recovering;
    return returnType.isPublisher() && views().anyMatch(InvocationScopedCache::hasRead)
        ? returnType.onSubscription(subscription -> resultFor(subscription, complete))
        : complete;
  }

  /** Only a subscriber can tell whether it is a load of the same key, on another thread. */
  private @Nullable Object resultFor(
      ReturnTypeAdapter.Subscription subscription, @Nullable Object usual) {
    if (views().noneMatch(view -> view.isNestedIn(subscription.scope()))) {
      views().forEach(view -> view.subscribed(subscription::withLastingContext));
      return usual;
    }
    Object own = publisher;
    if (own != null && views().noneMatch(InvocationScopedCache::mayServeStale)) {
      return usual;
    }
    views().forEach(InvocationScopedCache::closeLoad);
    if (own == null) {
      return MethodReinvoker.proceed(invocation, invocation.getArguments());
    }
    // A closed load serves no stale value, and Spring's result carries the puts and invalidations.
    return views().anyMatch(InvocationScopedCache::isLoading) ? usual : own;
  }

  private @Nullable Object staleOrThrow(Throwable thrown) {
    Throwable failure = thrown instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : thrown;
    Object stale = null;
    for (InvocationScopedCache view = firstView; view != null; view = view.next) {
      // Each load must hear of the failure, but only one stale value is served.
      Object own =
          view.recover(failure, stale == null && plan.returnType() != ReturnTypeAdapter.FOREIGN);
      stale = stale != null ? stale : own;
    }
    if (stale == null) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
    return NullValues.fromCache(stale);
  }
}
