package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.cache.LoadScope;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.cache.TransactionBuffer;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * A cache as one operation of one call sees it.
 *
 * <p>Without {@code sync}, Spring gets, calls the method and then puts. The miss begins a {@link
 * Load} here and the put completes it, so a value that was read before an invalidation is not
 * stored after it.
 */
final class InvocationScopedCache extends SpringCache {
  private final CacheOperation operation;

  /** The call's next view. */
  @Nullable InvocationScopedCache next;

  private final CacheInvocation call;
  private final @Nullable TransactionBuffer transaction;

  // A later step may come on another thread, but only through a future or a publisher.
  private @Nullable LoadScope scope;
  private @Nullable Object key;
  private @Nullable Load<Object> load;
  private @Nullable CompletableFuture<@Nullable Object> lookUp;
  private @Nullable MethodRefresh refresh;

  /** A refresh that is due, and waits for a subscriber's context. */
  private @Nullable Loader<Object, Object> dueRefresh;

  /** Set if a load in the background waits for that. */
  private @Nullable CompletableFuture<Boolean> subscription;

  InvocationScopedCache(SpringCache original, CacheInvocation call, CacheOperation operation) {
    super(original);
    this.call = call;
    this.operation = operation;
    this.scope = call.outerScope;
    this.transaction = super.transaction();
  }

  @SuppressWarnings(
      "ReferenceEquality") // Operations are equal by their text, which is slow to make.
  boolean serves(CacheOperation other) {
    return operation == other;
  }

  @Override
  protected @Nullable Object readMemory(Object wanted) {
    key = wanted;
    // If Spring has taken the call over after its miss, it must see that miss again.
    return lookUp != null ? null : cache.getFromMemory(wanted, call.plan.valueType());
  }

  @Override
  protected void afterHit(Object wanted, @Nullable Loader<Object, Object> unused) {
    if (!cache.awaitsRefresh(wanted)) {
      return;
    }
    refresh = MethodRefresh.ofKey(call, operation, cache, wanted);
    if (call.plan.returnType().isPublisher()) {
      dueRefresh = withCallersContext(wanted, refresh);
    } else {
      cache.refreshIfDue(wanted, loader(wanted, refresh, false));
    }
  }

  /** A decorator of the application's that throws must fail the refresh, and not the hit. */
  private Loader<Object, Object> withCallersContext(Object wanted, MethodRefresh source) {
    try {
      return refreshLoader(wanted, source);
    } catch (RuntimeException failure) {
      return keys -> CompletableFuture.failedFuture(failure);
    }
  }

  /** Starts what has waited for a subscriber's context. */
  void subscribed(UnaryOperator<@Nullable Object> withContext) {
    if (subscription != null && !subscription.isDone()) {
      refresh().subscribeWith(withContext);
      subscription.complete(true);
    }
    Loader<Object, Object> due = dueRefresh;
    dueRefresh = null;
    if (due != null) {
      requireNonNull(refresh).subscribeWith(withContext);
      cache.refreshIfDue(requireNonNull(key), due);
    }
  }

  @Override
  protected CompletableFuture<@Nullable Object> afterMiss(Object wanted, boolean blocking) {
    if (lookUp == null) {
      Load<Object> begun = begin(wanted, blocking);
      // For an asynchronous method, Spring may put to the later caches without having read them.
      for (var later = blocking ? null : next; later != null; later = later.next) {
        if (later.serves(operation)) {
          later.begin(wanted, false);
        }
      }
      if (call.plan.returnType().isPublisher() && begun.wouldRunInBackground()) {
        subscription = new CompletableFuture<>();
        Thread caller = Thread.currentThread();
        lookUp =
            subscription
                .thenCompose(subscribed -> begun.lookUp())
                .thenApply(found -> unsavedIfMoved(found, caller));
      } else {
        lookUp = begun.lookUp();
      }
    }
    return lookUp;
  }

  /** After a miss Spring calls the method here, where the key's tenant may be missing. */
  private @Nullable Object unsavedIfMoved(@Nullable Object found, Thread caller) {
    if (found == null
        && requireNonNull(load).backgroundFailure() == null
        && !Thread.currentThread().equals(caller)) {
      closeLoad();
    }
    return found;
  }

  @Override
  protected boolean mayTag() {
    return call.plan.tags() != null;
  }

  private Load<Object> begin(Object wanted, boolean blocking) {
    if (load == null) {
      key = wanted;
      load = beginLoad(wanted, blocking);
    }
    return load;
  }

  @Override
  protected CompletableFuture<?> handOver(CompletableFuture<?> answer) {
    return call.handOver(answer);
  }

  @Override
  public void put(Object wanted, @Nullable Object value) {
    if (!(operation instanceof CacheableOperation)) {
      super.put(wanted, value);
    } else if (load != null) {
      load.complete(NullValues.toCache(value));
    } else {
      // No miss was seen, so nothing is stored. If the key was at fault, it fails as in any put.
      cache.remainingTtl(wanted);
    }
  }

  /** For a read that begins only at the subscription, and so knows the subscriber's loads. */
  void subscribedIn(@Nullable LoadScope subscribers) {
    scope = subscribers != null ? subscribers : call.outerScope;
  }

  /** Reads many keys. The sources are given the missing keys, or those that are due. */
  CompletableFuture<Map<Object, Object>> getAll(
      Set<Object> keys, boolean shared, Loader<Object, Object> source, MethodRefresh forRefresh) {
    refresh = forRefresh;
    return cache.getAll(keys, loader(null, source, shared), call.plan.returnType().blocks());
  }

  /** Adds this view's load to the scope in which the method runs, unless a loader has done so. */
  @Nullable LoadScope withOwnLoad(@Nullable LoadScope scope) {
    return load == null ? scope : newScope(scope, requireNonNull(key)::equals);
  }

  /** Whether a subscriber is loading this key, though the calling thread was not. */
  boolean isNestedIn(@Nullable LoadScope scope) {
    return key != null && isNested(key, scope) && !isNested(key, call.outerScope);
  }

  boolean hasRead() {
    return key != null;
  }

  boolean isLoading() {
    return lookUp != null;
  }

  boolean savesACopy() {
    return copies() && (isLoading() || operation instanceof CachePutOperation);
  }

  boolean mayServeStale() {
    return !cache.describe().staleIfError().equals(Ttl.ZERO);
  }

  boolean writesToStore() {
    return !(operation instanceof CacheableOperation) && cache.describe().store() != null;
  }

  /** See {@link Load#recover}. */
  @Nullable Object recover(Throwable failure, boolean wantsStale) {
    return load == null || lookUp == null ? null : load.recover(failure, wantsStale);
  }

  /** The method has been called in the background, and is not called again. */
  void throwBackgroundFailure() throws Throwable {
    Throwable failure = load == null ? null : load.backgroundFailure();
    if (failure != null) {
      throw failure;
    }
  }

  void closeLoad() {
    if (load != null) {
      load.close();
    }
  }

  @Override
  protected Ttl chosenTtl(@Nullable Object value, Ttl usual) {
    return call.ttlOf(operation, value, usual);
  }

  @Override
  protected @Nullable Tags tagsOf(@Nullable Object value) {
    return call.tagsOf(operation, value);
  }

  /** A caller who has left its thread cannot fall back on it, so one discarded load is enough. */
  @Override
  protected boolean mayRunInBackground() {
    ReturnTypeAdapter returnType = call.plan.returnType();
    return returnType != ReturnTypeAdapter.FOREIGN
        && (returnType.blocks() || !call.plan.discardedRefresh().wasGiven());
  }

  @Override
  protected boolean isEmpty(@Nullable Object value) {
    return call.plan.returnType().isEmpty(value);
  }

  @Override
  protected boolean isAnnotated() {
    return true;
  }

  @Override
  protected boolean accepts(Object held) {
    return call.plan.valueType().test(held);
  }

  @Override
  protected @Nullable LoadScope scope() {
    return scope;
  }

  @Override
  protected @Nullable TransactionBuffer transaction() {
    return transaction;
  }

  @Override
  protected Loader<Object, Object> refreshSource(Loader<Object, Object> unused) {
    return refresh();
  }

  private MethodRefresh refresh() {
    if (refresh == null) {
      refresh = MethodRefresh.ofKey(call, operation, cache, requireNonNull(key));
    }
    return refresh;
  }

  @Override
  protected boolean keepsRefreshed(@Nullable Object value) {
    return requireNonNull(refresh).keeps(value);
  }

  @Override
  protected void awaitStore(PendingWrites pending) {
    call.awaitStore(pending);
  }
}
