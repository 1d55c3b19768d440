package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.conversion.ValueClasses;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.plan.BulkEvictOperation;
import io.expiringcache.spring.internal.plan.OperationCall;
import io.expiringcache.spring.internal.plan.ResultRules;
import io.expiringcache.spring.internal.plan.Step;
import io.expiringcache.spring.internal.transaction.TagInvalidator;
import io.expiringcache.spring.internal.transaction.TransactionAwareWrites;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;

/** The puts and invalidations of one call. */
final class Writes {
  private final Call call;
  private final @Nullable TagInvalidator allCaches;

  /** An asynchronous method's result waits for the stores, since its thread must not. */
  private @Nullable CompletableFuture<?> storedBefore;

  /** To be made on the thread that has the transaction. */
  Writes(Call call) {
    this.call = call;
    this.allCaches = call.plan.allCaches();
    for (OperationCall each = call.firstOperation; each != null; each = each.next()) {
      each.boundCaches();
    }
  }

  static boolean applies(OperationCall operation, @Nullable Object result) {
    boolean applies = operation.applies(result);
    if (!applies) {
      CallTrace.conditionFailed(operation);
    }
    return applies;
  }

  private @Nullable OperationCall first(Step step) {
    return call.plan.has(step) ? find(step, call.firstOperation) : null;
  }

  /** Returns the first operation of the step, from the given one on. */
  private static @Nullable OperationCall find(Step step, @Nullable OperationCall from) {
    OperationCall operation = from;
    while (operation != null && operation.operation().step() != step) {
      operation = operation.next();
    }
    return operation;
  }

  void invalidateBefore(boolean blocking) {
    if (call.plan.has(Step.INVALIDATE_BEFORE)) {
      PendingWrites pending = new PendingWrites();
      try {
        invalidate(Step.INVALIDATE_BEFORE, null, null, pending);
      } finally {
        storedBefore = await(pending, blocking);
      }
    }
  }

  /** If so, the method runs even after a hit. */
  boolean anyPutMayApply() {
    boolean any = false;
    for (var put = first(Step.PUT); put != null; put = find(Step.PUT, put.next())) {
      any |= put.mayApply();
    }
    return any;
  }

  /** As in Spring, a put's condition sees what the method returned, even if that is a future. */
  boolean anyPutApplies(@Nullable Object returned) {
    boolean any = false;
    for (var put = first(Step.PUT); put != null; put = find(Step.PUT, put.next())) {
      any |= applies(put, returned);
    }
    return any;
  }

  /** Each subscription to a publisher has a result of its own. */
  void forgetResult() {
    for (OperationCall each = call.firstOperation; each != null; each = each.next()) {
      each.forgetResult();
    }
  }

  boolean hasMoreToDo() {
    return storedBefore != null || call.plan.has(Step.INVALIDATE_AFTER);
  }

  /**
   * Carries out what follows a success, and returns the stores' work that is still to be awaited.
   *
   * @param shown the value as Spring's invalidations see it, which is still in its Optional
   */
  @Nullable CompletableFuture<?> afterwards(
      @Nullable Object value, @Nullable Object shown, boolean methodRan, boolean blocking) {
    if (call.plan.onlyReads()) {
      return null;
    }
    PendingWrites pending = new PendingWrites();
    try {
      OperationCall put = methodRan ? first(Step.PUT) : null;
      for (; put != null; put = find(Step.PUT, put.next())) {
        if (put.applies(value) && put.keeps(value)) {
          put(put, value, pending);
        }
      }
      invalidate(Step.INVALIDATE_AFTER, value, shown, pending);
    } catch (RuntimeException | Error e) {
      pending.finish(false);
      throw e;
    }
    return await(pending, blocking);
  }

  private @Nullable CompletableFuture<?> await(PendingWrites pending, boolean blocking) {
    if (blocking) {
      SpringCache.await(pending);
      return null;
    } else if (pending.isEmpty()) {
      return storedBefore;
    }
    return storedBefore == null
        ? pending.async()
        : CompletableFuture.allOf(storedBefore, pending.async());
  }

  /** A value that cannot be trusted is not saved, but still outdates the one before it. */
  private void put(OperationCall operation, @Nullable Object value, PendingWrites pending) {
    Object key = operation.key(value);
    for (BoundCache bound : operation.boundCaches()) {
      CallTrace.saving(operation, bound.cache(), key);
      SpringCache ours = bound.ours();
      try {
        if (!call.isTrusted()) {
          remove(bound, key, false, pending);
        } else if (ours == null) {
          bound.cache().put(key, value);
        } else {
          Object held = NullValues.toCache(value);
          ResultRules rules = call.plan.results();
          ExpressionRoot root = operation.withArguments(call.invocation.getArguments());
          Tags tags = rules.tagsOf(held, root);
          Ttl ttl = tags == null ? Ttl.ZERO : rules.ttlOf(held, ours, root);
          ours.writes(bound.transaction())
              .write(key, held, ttl, tags == null ? Tags.none() : tags, pending);
        }
      } catch (RuntimeException e) {
        call.errorHandler().handleCachePutError(e, bound.cache(), key, value);
      }
    }
  }

  private void invalidate(
      Step step, @Nullable Object value, @Nullable Object shown, PendingWrites pending) {
    boolean now = step == Step.INVALIDATE_BEFORE;
    for (var each = first(step); each != null; each = find(step, each.next())) {
      BulkEvictOperation bulk = each.operation().bulk();
      if (bulk != null) {
        invalidateMany(each, bulk, value, pending);
      } else if (applies(each, shown)) {
        boolean all = ((CacheEvictOperation) each.getOperation()).isCacheWide();
        for (BoundCache bound : each.boundCaches()) {
          if (all) {
            removeByPrefix(each, bound, List.of(), now, pending);
          } else {
            removeKey(each, bound, each.key(shown), now, pending);
          }
        }
      }
    }
  }

  private void invalidateMany(
      OperationCall operation,
      BulkEvictOperation bulk,
      @Nullable Object value,
      PendingWrites pending) {
    boolean now = bulk.before();
    if (bulk.isByTag()) {
      removeByTags(operation, bulk, bulk.tags(operation, value), pending);
      return;
    }
    for (BoundCache bound : operation.boundCaches()) {
      if (!bulk.isByPrefix()) {
        bulk.keys(operation, value).forEach(key -> removeKey(operation, bound, key, now, pending));
      } else if (bound.ours() == null) {
        clearInstead(operation, bulk, bound, pending);
      } else {
        bulk.prefixes(operation, value)
            .forEach(prefix -> removeByPrefix(operation, bound, prefix, now, pending));
      }
    }
  }

  private void removeByTags(
      OperationCall operation, BulkEvictOperation bulk, Tags tags, PendingWrites pending) {
    if (bulk.reachesAllCaches()) {
      CallTrace.invalidating(operation, null, "by tag");
      requireNonNull(allCaches).invalidate(tags, bulk.before(), pending);
    }
    for (BoundCache bound : operation.boundCaches()) {
      TransactionAwareWrites writes = bound.writes();
      if (writes == null) {
        clearInstead(operation, bulk, bound, pending);
      } else {
        CallTrace.invalidating(operation, bound.cache(), "by tag");
        writes.removeByTags(tags, bulk.before(), pending);
      }
    }
  }

  /** Spring cannot list another provider's keys, and to invalidate too much is the safe side. */
  private void clearInstead(
      OperationCall operation, BulkEvictOperation bulk, BoundCache bound, PendingWrites pending) {
    bulk.warnOfClearing(bound.cache(), operation.getMethod());
    removeByPrefix(operation, bound, List.of(), bulk.before(), pending);
  }

  private void removeKey(
      OperationCall operation, BoundCache bound, Object key, boolean now, PendingWrites pending) {
    CallTrace.invalidating(operation, bound.cache(), key);
    try {
      remove(bound, key, now, pending);
      // An expression may give a Kotlin value class as an object, where a key is its content.
      Object content = ValueClasses.unbox(key);
      if (content != key && content != null) {
        remove(bound, content, now, pending);
      }
    } catch (RuntimeException e) {
      call.errorHandler().handleCacheEvictError(e, bound.cache(), key);
    }
  }

  private void remove(BoundCache bound, Object key, boolean now, PendingWrites pending) {
    Cache plain = withoutShortCut(bound);
    if (plain == null) {
      requireNonNull(bound.writes()).remove(key, now, pending);
    } else if (now) {
      plain.evictIfPresent(key);
    } else {
      plain.evict(key);
    }
  }

  private void removeByPrefix(
      OperationCall operation,
      BoundCache bound,
      List<?> prefix,
      boolean now,
      PendingWrites pending) {
    CallTrace.invalidating(operation, bound.cache(), prefix.isEmpty() ? null : prefix);
    Cache plain = prefix.isEmpty() ? withoutShortCut(bound) : null;
    try {
      if (plain == null) {
        requireNonNull(bound.writes()).removeByPrefix(prefix, now, pending);
      } else if (now) {
        plain.invalidate();
      } else {
        plain.clear();
      }
    } catch (RuntimeException e) {
      call.errorHandler().handleCacheClearError(e, bound.cache());
    }
  }

  /**
   * Returns the cache if its public methods are to be used. Ours would block for the store, and
   * would not find the transaction on another thread.
   */
  private @Nullable Cache withoutShortCut(BoundCache bound) {
    if (bound.ours() == null) {
      return bound.cache();
    }
    return !call.plan.takesShortCuts() && call.plan.returnType().blocks() && call.isInsideCall()
        ? bound.ours()
        : null;
  }

  Object copyIfAnyCacheDoes(Object item) {
    for (OperationCall each = call.firstOperation; each != null; each = each.next()) {
      Step step = each.operation().step();
      for (BoundCache bound : each.boundCaches()) {
        SpringCache ours = bound.ours();
        if (ours != null && ours.copies() && (step == Step.READ || step == Step.PUT)) {
          return ours.copyOf(item);
        }
      }
    }
    return item;
  }
}
