package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.plan.CacheableAllOperation;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.OperationCall;
import io.expiringcache.spring.internal.returntype.Subscriber;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** One call of a {@link CacheableAll} method, or for a publisher one subscription to its result. */
final class BulkCall extends Call {
  private final CacheableAllOperation operation;
  private final Map<Object, @Nullable Object> idsByKey;
  private final BoundCache bound;

  private BulkCall(
      MethodPlan plan,
      MethodInvocation invocation,
      OperationCall read,
      Map<Object, @Nullable Object> idsByKey,
      @Nullable LoadScope outer,
      Subscriber subscriber) {
    super(plan, invocation, read, outer);
    this.operation = requireNonNull(plan.readAll());
    this.idsByKey = idsByKey;
    this.bound = read.boundCaches()[0];
    this.subscriber = subscriber;
  }

  static @Nullable Object execute(MethodPlan plan, MethodInvocation invocation, OperationCall read)
      throws Throwable {
    if (!(invocation.getArguments()[0] instanceof Iterable<?> ids)) {
      return invocation.proceed();
    }
    CacheableAllOperation operation = requireNonNull(plan.readAll());
    Map<Object, @Nullable Object> idsByKey = new LinkedHashMap<>();
    ids.forEach(id -> idsByKey.put(operation.keyOf(id), id));
    // Now, on the thread that has the transaction.
    read.boundCaches();
    LoadScope callers = LoadScope.current();
    return plan.returnType()
        .produce(
            subscriber -> {
              LoadScope outer = subscriber.scope() != null ? subscriber.scope() : callers;
              return new BulkCall(plan, invocation, read, idsByKey, outer, subscriber).read();
            });
  }

  private CompletableFuture<?> read() {
    CallTrace.readMany(firstOperation, bound.cache(), idsByKey.keySet());
    SpringCache ours = bound.ours();
    CompletableFuture<Map<Object, Object>> held =
        ours == null
            ? readOneByOne(bound.cache())
            : ours.getNativeCache()
                .getAll(idsByKey.keySet(), new Rules(), plan.returnType().blocks());
    return Futures.cancelling(held, held.thenApply(this::byId));
  }

  /** For another provider's cache, which may refuse nulls. */
  private CompletableFuture<Map<Object, Object>> readOneByOne(Cache cache) {
    Map<Object, Object> held = new LinkedHashMap<>();
    List<Object> missing = new ArrayList<>();
    for (Object key : idsByKey.keySet()) {
      Cache.ValueWrapper found = null;
      try {
        found = cache.get(key);
      } catch (RuntimeException e) {
        errorHandler().handleCacheGetError(e, cache, key);
      }
      held.put(key, NullValues.toCache(found == null ? null : found.get()));
      if (found == null) {
        missing.add(key);
      }
    }
    if (missing.isEmpty()) {
      return CompletableFuture.completedFuture(held);
    }
    return callMethod(missing, this)
        .thenApply(
            result -> {
              Function<Object, Object> values = valuesOf(result);
              missing.forEach(key -> held.put(key, putInto(cache, key, values.apply(key))));
              return held;
            })
        .toCompletableFuture();
  }

  private Object putInto(Cache cache, Object key, Object held) {
    try {
      if (NullValues.fromCache(held) != null && !isStale()) {
        cache.put(key, held);
      }
    } catch (RuntimeException e) {
      errorHandler().handleCachePutError(e, cache, key, held);
    }
    return held;
  }

  private CompletionStage<@Nullable Object> callMethod(Iterable<Object> keys, LoadScope scope) {
    try {
      Object returned = proceed(scope, argumentsFor(keys, invocation.getArguments()));
      return plan.returnType().collect(returned, scope, requireNonNull(subscriber));
    } catch (Throwable failure) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
  }

  private Object[] argumentsFor(Iterable<Object> keys, Object[] callers) {
    Collection<@Nullable Object> ids =
        operation.takesSet() ? new LinkedHashSet<>() : new ArrayList<>();
    keys.forEach(key -> ids.add(idsByKey.get(key)));
    Object[] arguments = callers.clone();
    arguments[0] = ids;
    return arguments;
  }

  private Function<Object, Object> valuesOf(@Nullable Object result) {
    Map<Object, @Nullable Object> values = new HashMap<>();
    if (result != null) {
      ((Map<?, ?>) result).forEach((id, value) -> values.put(operation.keyOf(id), value));
    }
    return key -> NullValues.toCache(values.get(key));
  }

  private Map<@Nullable Object, Object> byId(Map<Object, Object> held) {
    end();
    Map<@Nullable Object, Object> values = new LinkedHashMap<>();
    held.forEach(
        (key, value) -> {
          if (NullValues.fromCache(value) != null) {
            values.put(idsByKey.get(key), value);
          }
        });
    return values;
  }

  private final class Rules extends MethodLoader {
    Rules() {
      super(BulkCall.this, firstOperation, bound);
    }

    @Override
    public void load(Load<Object, Object> load) {
      load.endWith(callMethod(load, load.scope()), BulkCall.this::valuesOf);
    }

    @Override
    public LoadScope scope() {
      return BulkCall.this;
    }

    @Override
    public boolean isShared() {
      return operation.sync() && super.isShared();
    }

    @Override
    Object[] argumentsFor(Load<Object, Object> load, Object[] callers) {
      return BulkCall.this.argumentsFor(load, callers);
    }

    /** The outer advice gets the method's map only after the load has taken its values. */
    @Override
    @Nullable Object serve(
        BackgroundLoad load, MethodInvocation again, OperationCall first, OperationCall own) {
      List<Object> keys = new ArrayList<>();
      load.forEach(keys::add);
      return plan.returnType()
          .produce(
              arriving -> {
                try {
                  BulkCall call = new BulkCall(plan, again, own, idsByKey, null, arriving);
                  return load.endWith(call.callMethod(keys, load.scope()), call::valuesOf)
                      .toCompletableFuture();
                } catch (Throwable failure) {
                  load.fail(failure);
                  throw failure;
                }
              });
    }
  }
}
