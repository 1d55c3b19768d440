package io.expiringcache.spring.internal.executor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.plan.OperationCall;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;

/** A read of another provider's cache, through the methods that Spring would call. */
final class ForeignRead extends CacheRead {
  /** Set while that cache waits for the method's value, with {@code sync}. */
  private @Nullable CompletableFuture<@Nullable Object> loading;

  private boolean cacheSaves;

  ForeignRead(CacheCall call, OperationCall operation, int position, @Nullable CacheRead previous) {
    super(call, operation, position, previous);
  }

  @Override
  void start() {
    boolean blocks = call.plan.returnType().blocks();
    if (call.plan.isSync()) {
      if (blocks) {
        loadBlocking();
      } else {
        loadLater();
      }
      return;
    }
    Object found = null;
    try {
      found = blocks ? bound.cache().get(key) : bound.cache().retrieve(key);
    } catch (RuntimeException e) {
      reportError(e);
    }
    if (found instanceof CompletableFuture<?> later && !blocks) {
      Futures.whenDone(later, (value, failure) -> call.guarded(() -> take(value, failure)));
    } else {
      take(found, null);
    }
  }

  private void take(@Nullable Object found, @Nullable Throwable failure) {
    if (failure instanceof RuntimeException e) {
      reportError(e);
    } else if (failure != null) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
    if (found == null) {
      missed();
    } else {
      found(
          NullValues.toCache(found instanceof Cache.ValueWrapper wrapper ? wrapper.get() : found));
    }
  }

  private void reportError(RuntimeException e) {
    call.errorHandler().handleCacheGetError(e, bound.cache(), key);
  }

  private CompletableFuture<@Nullable Object> callMethod() {
    CompletableFuture<@Nullable Object> value = new CompletableFuture<>();
    loading = value;
    missed();
    return value;
  }

  private void loadBlocking() {
    cacheSaves = true;
    Object value;
    try {
      value = bound.cache().get(key, () -> valueOf(callMethod()));
    } catch (Cache.ValueRetrievalException e) {
      Throwable cause = e.getCause() != null ? e.getCause() : e;
      answer(null, cause instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : cause);
      return;
    } catch (RuntimeException e) {
      reportError(e);
      afterError();
      return;
    }
    afterLoad(value);
  }

  /** A cache passes on a checked exception only in the wrapper that Spring has for it. */
  private static @Nullable Object valueOf(CompletableFuture<@Nullable Object> ended) {
    try {
      return ended.getNow(null);
    } catch (CompletionException e) {
      throw new ThrowableWrapper(requireNonNull(e.getCause()));
    }
  }

  private void loadLater() {
    cacheSaves = true;
    CompletableFuture<@Nullable Object> later;
    try {
      later = bound.cache().retrieve(key, this::callMethod);
    } catch (RuntimeException e) {
      reportError(e);
      afterError();
      return;
    }
    Futures.whenDone(
        later,
        (value, failure) ->
            call.guarded(
                () -> {
                  if (failure == null) {
                    afterLoad(value);
                  } else if (failure instanceof RuntimeException e) {
                    reportError(e);
                    afterError();
                  } else {
                    answer(null, failure);
                  }
                }));
  }

  private void afterLoad(@Nullable Object value) {
    if (loading == null) {
      found(NullValues.toCache(value));
    } else {
      if (!call.isTrusted()) {
        // That cache saves whatever its loader gives.
        bound.cache().evict(key);
      }
      answer(NullValues.toCache(value), null);
    }
  }

  /** The error handler has let the call go on without the cache. */
  private void afterError() {
    Futures.whenDone(
        loading != null ? loading : callMethod(),
        (value, failure) -> answer(NullValues.toCache(value), failure));
  }

  @Override
  public void done(@Nullable Object held, @Nullable Throwable failure) {
    if (loading == null) {
      answer(held, failure);
    } else if (failure == null) {
      loading.complete(NullValues.fromCache(held));
    } else {
      loading.completeExceptionally(new CompletionException(failure));
    }
  }

  @Override
  void save(@Nullable Object value) {
    if (!cacheSaves && call.isTrusted() && !call.hasLostContext()) {
      bound.cache().put(key, value);
    }
  }
}
