package io.expiringcache.spring.internal.executor;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.plan.OperationCall;
import org.jspecify.annotations.Nullable;

/**
 * One call's read of one cache. After a miss it has the call go on to its next cache, and at last
 * to the method. The answer comes back along the same chain, and each read can replace a failure
 * with its cache's stale value.
 */
abstract class CacheRead implements Futures.Callback<Object> {
  final CacheCall call;
  final OperationCall operation;
  final BoundCache bound;
  final Object key;

  /** The cache's position among its operation's. */
  final int position;

  /** The read that missed before this one. */
  final @Nullable CacheRead previous;

  /** What {@code unless} has said of the method's value. */
  private boolean keeps;

  CacheRead(CacheCall call, OperationCall operation, int position, @Nullable CacheRead previous) {
    this.call = call;
    this.operation = operation;
    this.bound = operation.boundCaches()[position];
    this.key = operation.key(null);
    this.position = position;
    this.previous = previous;
  }

  /** Ends in an answer, or in {@link #missed}. It throws only if the call is to fail. */
  abstract void start();

  final void missed() {
    CallTrace.read(operation, bound.cache(), key, false);
    call.goOnAfter(this);
  }

  final void found(Object held) {
    CallTrace.read(operation, bound.cache(), key, true);
    answer(held, null);
  }

  /** Hands what the caches hold, or a failure, back to the read before this one. */
  final void answer(@Nullable Object held, @Nullable Throwable failure) {
    (previous != null ? previous : call).done(held, failure);
  }

  /** Takes the answer of what came after the miss. */
  @Override
  public void done(@Nullable Object held, @Nullable Throwable failure) {
    answer(held, failure);
  }

  /** Saves the method's value in the caches that have missed, in their order. */
  final void saveUpToHere(@Nullable Object value) {
    if (previous != null) {
      previous.saveUpToHere(value);
    }
    CacheRead sibling = (previous != null && previous.operation == operation) ? previous : null;
    keeps = sibling != null ? sibling.keeps : operation.keeps(value);
    if (keeps) {
      CallTrace.saving(operation, bound.cache(), key);
      try {
        save(value);
      } catch (RuntimeException e) {
        call.errorHandler().handleCachePutError(e, bound.cache(), key, value);
      }
    }
  }

  abstract void save(@Nullable Object value);

  /** Gives up what has begun, since the method has no value to come that may be saved. */
  void discard() {}

  /** The scope for what comes after the miss. */
  LoadScope innerScope() {
    return outerScope();
  }

  final LoadScope outerScope() {
    return previous != null ? previous.innerScope() : call;
  }
}
