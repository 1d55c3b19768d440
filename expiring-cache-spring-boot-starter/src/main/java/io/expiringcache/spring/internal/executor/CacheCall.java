package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.OperationCall;
import io.expiringcache.spring.internal.plan.Step;
import io.expiringcache.spring.internal.returntype.AsyncCall;
import io.expiringcache.spring.internal.returntype.PublisherCall;
import io.expiringcache.spring.internal.returntype.ReturnType;
import io.expiringcache.spring.internal.returntype.Subscriber;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ObjectUtils;

/**
 * One call on its way through its plan: invalidate, read, invoke, save, put, invalidate.
 *
 * <p>Each step calls the next when it has its answer, so one path serves every return type. For a
 * method that blocks, all of them have run when {@link #execute} returns. For any other, a store, a
 * future or a subscriber may carry the call on later, on another thread. The steps come one after
 * the other, and each such hand-over orders them, so the fields need no lock.
 */
final class CacheCall extends Call implements Futures.Callback<Object>, AsyncCall {
  final Writes writes;

  /** The declared one, unless the method turns out to return a future or a publisher. */
  private ReturnType type;

  private @Nullable CacheRead lastMiss;

  /** Set in a call that serves a load in the background, and does no more than that. */
  private @Nullable OwnRead adopted;

  private boolean readsOtherCaches = true;

  /** What the method returned, and how far it has come. */
  private @Nullable Object returned;

  private Progress progress = Progress.NOT_CALLED;

  /** The call's ending. A failure is kept here only if it is to be thrown from the call itself. */
  private @Nullable Object value;

  private @Nullable Throwable failure;

  /** Null if the method blocks. */
  private @Nullable CompletableFuture<@Nullable Object> result;

  /** Null unless it returns a publisher. */
  private @Nullable Subscriptions subscriptions;

  private @Nullable CompletableFuture<?> sharedLoad;
  private volatile boolean abandoned;

  private enum Progress {
    NOT_CALLED,
    /** It has failed, or its value is still to come. */
    CALLED,
    /** It has returned a future or a publisher that it does not declare. */
    SURPRISED,
    /** There is nothing to do with its result, which the caller gets as it is. */
    PASSED_ON,
    SUCCEEDED
  }

  CacheCall(
      MethodPlan plan,
      MethodInvocation invocation,
      OperationCall first,
      @Nullable LoadScope outer) {
    super(plan, invocation, first, outer);
    this.writes = new Writes(this);
    this.type = plan.returnType();
    prepareResult();
  }

  private CacheCall(CacheCall earlier, @Nullable LoadScope outer) {
    super(earlier, outer);
    this.writes = earlier.writes;
    this.type = earlier.type;
    prepareResult();
  }

  private void prepareResult() {
    if (!type.blocks()) {
      result = new CompletableFuture<>();
      subscriptions = type.isLazy() ? new Subscriptions(this) : null;
    }
  }

  /** If the first cache has missed in memory already, it is not asked again. */
  @Nullable Object execute(boolean missed) throws Throwable {
    try {
      if (missed) {
        new OwnRead(this, firstOperation, 0, null).load();
      } else {
        writes.invalidateBefore(type.blocks());
        goOnAfter(null);
      }
    } catch (Throwable unexpected) {
      abort(unexpected);
    }
    return deliver();
  }

  /** Serves a load of one cache. One that a caller waits for fills the method's others too. */
  @Nullable Object executeFor(BackgroundLoad load, OperationCall operation, int position)
      throws Throwable {
    OwnRead read = new OwnRead(this, operation, position, null);
    read.adopt(load);
    adopted = read;
    readsOtherCaches = !load.isRefresh();
    goOnAfter(read);
    return deliver();
  }

  /** Reads the next cache, or if none is left calls the method. */
  void goOnAfter(@Nullable CacheRead miss) {
    lastMiss = miss;
    try {
      CacheRead next = readsOtherCaches && plan.has(Step.READ) ? readAfter(miss) : null;
      if (next != null) {
        next.start();
      } else {
        invoke();
      }
    } catch (Throwable unexpected) {
      abort(unexpected);
    }
  }

  private @Nullable CacheRead readAfter(@Nullable CacheRead miss) {
    CacheRead last = miss == adopted ? null : miss;
    int position = last == null ? 0 : last.position + 1;
    OperationCall operation = last == null ? firstOperation : last.operation;
    for (; operation != null; operation = operation.next(), position = 0) {
      if (operation.operation().step() != Step.READ || !Writes.applies(operation, null)) {
        continue;
      } else if (adopted != null
          && adopted.operation == operation
          && adopted.position == position) {
        position++;
      }
      BoundCache[] caches = operation.boundCaches();
      if (position < caches.length) {
        return caches[position].ours() != null
            ? new OwnRead(this, operation, position, miss)
            : new ForeignRead(this, operation, position, miss);
      }
    }
    return null;
  }

  private void invoke() {
    progress = Progress.CALLED;
    boolean shared = plan.isSync() && lastMiss != null && adopted == null;
    if (hasLostContext()) {
      discardReads();
    }
    try {
      returned = proceed(sourceScope(), null);
    } catch (Throwable thrown) {
      failure = !shared && isInsideCall() ? thrown : null;
      methodEnded(null, thrown);
      return;
    }
    Object content = type.blocks() ? ObjectUtils.unwrapOptional(returned) : returned;
    boolean puts = adopted == null && writes.anyPutApplies(content);
    if (lastMiss == null && !puts && isInsideCall() && !writes.hasMoreToDo()) {
      progress = Progress.PASSED_ON;
    } else if (type.blocks()) {
      if ((plan.isSync() && lastMiss != null) || plan.typeOf(returned).blocks()) {
        methodEnded(content, null);
      } else {
        progress = Progress.SURPRISED;
      }
    } else if (returned == null && shared) {
      methodEnded(
          null, new IllegalStateException(plan.method() + " returned null, which sync forbids"));
    } else if (returned == null) {
      methodEnded(null, null);
    } else {
      awaitValue(shared);
    }
  }

  /** A load that others wait for cannot wait for its own caller to subscribe. */
  private void awaitValue(boolean shared) {
    if (subscriptions != null && !shared) {
      subscriptions.source().complete(returned);
    } else {
      Subscriber known = Objects.requireNonNullElse(subscriber, Subscriber.NONE);
      Futures.whenDone(type.collect(returned, sourceScope(), known), this::methodEnded);
    }
  }

  private void methodEnded(@Nullable Object produced, @Nullable Throwable thrown) {
    CacheRead last = lastMiss;
    try {
      progress = thrown == null ? Progress.SUCCEEDED : Progress.CALLED;
      if (last != null && thrown == null) {
        last.saveUpToHere(produced);
      }
      (last != null ? last : this).done(NullValues.toCache(produced), thrown);
    } catch (Throwable unexpected) {
      abort(unexpected);
    }
  }

  /** Takes the answer of the reads: a hit, the method's value, a stale value or a failure. */
  @Override
  public void done(@Nullable Object held, @Nullable Throwable thrown) {
    Object answer = thrown == null ? NullValues.fromCache(held) : null;
    try {
      if (thrown != null || adopted != null || progress == Progress.CALLED) {
        finish(answer, thrown, null);
      } else if (progress == Progress.NOT_CALLED && writes.anyPutMayApply()) {
        lastMiss = null;
        invoke();
      } else {
        boolean ran = progress == Progress.SUCCEEDED;
        Object shown = !type.blocks() ? answer : ran ? returned : type.wrap(answer);
        finish(answer, null, writes.afterwards(answer, shown, ran, type.blocks()));
      }
    } catch (Throwable unexpected) {
      abort(unexpected);
    }
  }

  void guarded(Runnable step) {
    try {
      step.run();
    } catch (Throwable unexpected) {
      abort(unexpected);
    }
  }

  /** Fails the call for a reason other than its method, which no stale value is to hide. */
  private void abort(Throwable thrown) {
    discardReads();
    if (isInsideCall() && (progress == Progress.NOT_CALLED || returned == null)) {
      failure = plan.isSync() && sharedLoad != null ? null : thrown;
    }
    finish(null, thrown, null);
  }

  private void discardReads() {
    for (CacheRead read = lastMiss; read != null; read = read.previous) {
      read.discard();
    }
  }

  private void finish(
      @Nullable Object answer, @Nullable Throwable thrown, @Nullable CompletableFuture<?> stored) {
    end();
    CompletableFuture<@Nullable Object> later = result;
    if (later == null) {
      value = answer;
      failure = thrown;
    } else if (thrown != null) {
      later.completeExceptionally(
          thrown instanceof CompletionException ? thrown : new CompletionException(thrown));
    } else if (stored == null) {
      later.complete(answer);
    } else {
      Futures.whenDone(stored, (done, never) -> later.complete(answer));
    }
    if (subscriptions != null) {
      subscriptions.source().complete(null);
    }
  }

  private @Nullable Object deliver() throws Throwable {
    noteReturned();
    if (progress == Progress.PASSED_ON) {
      end();
      return returned;
    } else if (type.blocks() && progress == Progress.SURPRISED) {
      type = plan.typeOf(returned);
      prepareResult();
      awaitValue(false);
    }
    if (failure != null && (result == null || result.isCompletedExceptionally())) {
      throw failure;
    } else if (result != null) {
      return type.deliver(this);
    }
    return progress == Progress.SUCCEEDED && !plan.isSync() ? returned : type.wrap(value);
  }

  /** Notes a wait for another caller's load, and how to tell that this call is a part of that. */
  void waitsFor(CompletableFuture<?> load, BooleanSupplier isNested) {
    sharedLoad = load;
    if (subscriptions != null) {
      subscriptions.waitsForItself = isNested;
    }
  }

  /**
   * A load in the background needs the subscriber's context, beside that of the caller's thread.
   */
  void goOnWhenSubscribed(SpringCache cache, BooleanSupplier meansSameEntry, Runnable step) {
    keepContext(cache);
    requireNonNull(subscriptions).whenBegun(meansSameEntry, step);
  }

  @Override
  boolean hasLostContext() {
    return subscriptions != null && subscriptions.lostContext;
  }

  @Override
  boolean isInBackground() {
    return adopted != null;
  }

  boolean hasEmitted() {
    return subscriptions != null && subscriptions.hasEmitted();
  }

  /** Whether a failure may be followed by another subscription to the method's publisher. */
  boolean mayBeRetried() {
    return subscriptions != null && returned != null && !plan.isSync();
  }

  @Override
  public CompletableFuture<@Nullable Object> result() {
    return requireNonNull(result);
  }

  @Override
  public @Nullable Object returned() {
    return returned;
  }

  @Override
  public void abandon() {
    CompletableFuture<?> load = sharedLoad;
    if (load != null && !load.isDone() && progress == Progress.NOT_CALLED) {
      abandoned = true;
      load.cancel(false);
    }
  }

  @Override
  public boolean isAbandoned() {
    return abandoned;
  }

  @Override
  public PublisherCall subscribedBy(Subscriber arriving) {
    Subscriptions own = requireNonNull(subscriptions);
    LoadScope scope = arriving.scope();
    if (scope != null && adopted == null) {
      moveInto(scope);
      if (own.waitsForItself.getAsBoolean()) {
        abandon();
      }
    }
    if (!abandoned) {
      subscriber = arriving;
      own.begin();
      return own;
    }
    CacheCall again = new CacheCall(this, outer());
    again.subscriber = arriving;
    Subscriptions anew = requireNonNull(again.subscriptions);
    anew.lostContext = !isOnCallersThread();
    again.goOnAfter(null);
    return anew;
  }

  LoadScope sourceScope() {
    return lastMiss != null ? lastMiss.innerScope() : this;
  }

  /** Ends the call for one of its subscribers, who gets a result of its own. */
  CompletableFuture<@Nullable Object> endAnew(
      @Nullable Object produced, @Nullable Throwable thrown) {
    CompletableFuture<@Nullable Object> own = new CompletableFuture<>();
    result = own;
    methodEnded(produced, thrown);
    return own;
  }
}
