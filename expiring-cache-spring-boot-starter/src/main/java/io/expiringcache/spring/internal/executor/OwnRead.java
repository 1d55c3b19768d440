package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.adapter.SpringLoader;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.plan.OperationCall;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A read of one of our caches. Its miss is a load of the core's, with or without {@code sync}, so a
 * value that was read before an invalidation is not saved after it.
 */
final class OwnRead extends CacheRead {
  private final SpringCache cache;

  /** Set once the core has asked for the value, rather than found it or waited for another's. */
  private @Nullable Load<Object, Object> load;

  /** Whether the core's answer is still to come, and can put a stale value in a failure's place. */
  private boolean awaitsCore;

  private boolean failed;
  private boolean succeeded;

  /** Set if the key is at fault, so that the core cannot be used. */
  private boolean bypassed;

  OwnRead(CacheCall call, OperationCall operation, int position, @Nullable CacheRead previous) {
    super(call, operation, position, previous);
    this.cache = requireNonNull(bound.ours());
  }

  /** For a load in the background, which the core has begun already. */
  void adopt(Load<Object, Object> begun) {
    load = begun;
  }

  @Override
  void start() {
    Rules rules = new Rules();
    Object held;
    try {
      if (waitsForSubscriber()) {
        return;
      }
      held = readMemory(rules);
    } catch (RuntimeException e) {
      call.errorHandler().handleCacheGetError(e, bound.cache(), key);
      bypassed = true;
      missed();
      return;
    }
    if (held != null) {
      found(held);
    } else {
      loadWith(rules);
    }
  }

  private @Nullable Object readMemory(Rules rules) {
    ManagedCache<Object, Object> core = cache.getNativeCache();
    if (!call.plan.takesShortCuts()
        && call.isInsideCall()
        && cache.isPlainRead(key)
        && core.remainingTtl(key).isPresent()) {
      Cache.ValueWrapper found = cache.get(key);
      Object held = found == null ? null : NullValues.toCache(found.get());
      return held != null && rules.accepts(held) ? held : null;
    }
    return core.getAndRefresh(key, rules);
  }

  /** Goes on after a miss in memory. */
  void load() {
    if (!waitsForSubscriber()) {
      loadWith(new Rules());
    }
  }

  /** A load in the background needs the context of the publisher's subscriber. */
  private boolean waitsForSubscriber() {
    boolean waits =
        call.plan.returnType().isLazy()
            && call.subscriber == null
            && !call.isInBackground()
            && cache.getNativeCache().mayLoadInBackground(key)
            && ((call.missMayMove() && bound.transaction() == null)
                || cache.getNativeCache().awaitsRefresh(key));
    if (waits) {
      call.goOnWhenSubscribed(cache, this::meansSameEntry, this::start);
    }
    return waits;
  }

  /** False if the key or the cache depends on something that the thread no longer has. */
  private boolean meansSameEntry() {
    try {
      OperationCall first = call.plan.bind(operation.getTarget(), call.invocation.getArguments());
      return new Rules().counterpartIn(requireNonNull(first)) != null;
    } catch (RuntimeException missingContext) {
      return false;
    }
  }

  private void loadWith(Rules rules) {
    awaitsCore = true;
    if (!call.plan.returnType().blocks()) {
      CompletableFuture<@Nullable Object> answer = cache.getNativeCache().loadAsync(key, rules);
      if (load == null && call.plan.isSync()) {
        call.waitsFor(answer, () -> cache.getNativeCache().isNested(key, rules));
      }
      Futures.whenDone(answer, this::coreAnswered);
      return;
    }
    Object held;
    try {
      held = cache.getNativeCache().load(key, rules);
    } catch (Throwable failure) {
      coreAnswered(null, failure);
      return;
    }
    coreAnswered(held, null);
  }

  private void coreAnswered(@Nullable Object held, @Nullable Throwable failure) {
    boolean awaited = awaitsCore && (load == null || failed || (failure != null && !succeeded));
    awaitsCore = false;
    if (awaited && load == null && held != null) {
      found(held);
    } else if (awaited) {
      call.guarded(() -> answer(held, reported(failure)));
    }
  }

  /** With sync, Spring also tells the error handler of an asynchronous method's failure. */
  private @Nullable Throwable reported(@Nullable Throwable failure) {
    if (failure instanceof RuntimeException e
        && call.plan.isSync()
        && !call.plan.returnType().blocks()
        && !call.isAbandoned()) {
      call.errorHandler().handleCacheGetError(e, bound.cache(), key);
    }
    return failure;
  }

  @Override
  public void done(@Nullable Object held, @Nullable Throwable failure) {
    Load<Object, Object> own = load;
    if (own != null && failure == null) {
      // Unless it has been saved, it came from a later cache, or is not to be kept.
      succeeded = true;
      own.skip(requireNonNull(held));
    } else if (own != null && failure != null && !failed) {
      boolean coreAnswers = awaitsCore;
      failed = true;
      load = call.mayBeRetried() ? own.nextAttempt() : own;
      own.fail(failure);
      if (coreAnswers) {
        return;
      }
    }
    // The core answers a load once, and each later subscription can fail too.
    Object stale =
        failure != null && !bypassed && call.mayBeRetried() && !call.isInBackground()
            ? cache.getNativeCache().staleAfter(failure, key, new Rules())
            : null;
    answer(stale != null ? stale : held, stale != null ? null : failure);
  }

  @Override
  void save(@Nullable Object value) {
    if (bypassed && !call.plan.isSync()) {
      // The key fails here as in any put. Should it not, there is still no right to save.
      cache.getNativeCache().remainingTtl(key);
    } else if (load != null && !isNestedInSubscriber()) {
      succeeded = true;
      load.complete(SpringLoader.always(value));
    }
  }

  /** Only a subscriber can tell that it is a load of the same key, which saves its own value. */
  private boolean isNestedInSubscriber() {
    return call.subscriber != null
        && !(load instanceof BackgroundLoad)
        && cache.getNativeCache().isNested(key, new Rules());
  }

  @Override
  void discard() {
    if (load != null) {
      awaitsCore = false;
      load.discard();
    }
  }

  @Override
  LoadScope innerScope() {
    return load == null || load instanceof BackgroundLoad ? outerScope() : load.scope();
  }

  private final class Rules extends MethodLoader {
    Rules() {
      super(call, operation, bound);
    }

    @Override
    public void load(Load<Object, Object> begun) {
      load = begun;
      missed();
    }

    @Override
    public LoadScope scope() {
      return outerScope();
    }

    @Override
    public boolean isShared() {
      return call.plan.isSync() && super.isShared();
    }

    /** Once a stream's items have gone out, the stale ones would repeat or contradict them. */
    @Override
    public boolean mayRead(Object wanted) {
      return !call.hasEmitted() && super.mayRead(wanted);
    }

    @Override
    public boolean mayWait() {
      return call.isInsideCall() && super.mayWait();
    }

    @Override
    @Nullable OperationCall counterpartIn(OperationCall first) {
      OperationCall other = super.counterpartIn(first);
      return other != null && other.applies(null) && key.equals(other.key(null)) ? other : null;
    }

    @Override
    @Nullable Object serve(
        BackgroundLoad background,
        MethodInvocation invocation,
        OperationCall first,
        OperationCall own)
        throws Throwable {
      BoundCache[] caches = own.boundCaches();
      int place =
          IntStream.range(0, caches.length)
              .filter(i -> caches[i].isOurs(cache))
              .findFirst()
              .orElseThrow();
      return new CacheCall(call.plan, invocation, first, background.scope())
          .executeFor(background, own, place);
    }
  }
}
