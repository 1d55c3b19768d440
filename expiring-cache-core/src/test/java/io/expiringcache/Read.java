package io.expiringcache;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The ways to read one key with a loader, so that one test can cover them all. */
enum Read {
  GET,
  GET_ALL,
  GET_ASYNC,
  GET_ALL_ASYNC;

  /** The source runs wherever the cache calls the loader, and may block there. */
  CompletableFuture<Object> start(
      ExpiringCache<Object, Object> cache, Object key, Supplier<Object> source) {
    Supplier<Map<Object, Object>> bulk = () -> Map.of(key, source.get());
    return switch (this) {
      case GET -> CompletableFuture.completedFuture(cache.get(key, k -> source.get()));
      case GET_ALL ->
          CompletableFuture.completedFuture(cache.getAll(List.of(key), k -> bulk.get()).get(key));
      case GET_ASYNC ->
          cache.getAsync(key, k -> CompletableFuture.supplyAsync(source, Runnable::run));
      case GET_ALL_ASYNC ->
          cache
              .getAllAsync(List.of(key), k -> CompletableFuture.supplyAsync(bulk, Runnable::run))
              .thenApply(values -> values.get(key));
    };
  }

  Object call(ExpiringCache<Object, Object> cache, Object key, Supplier<Object> source) {
    return HungLoadFixture.soon(start(cache, key, source));
  }
}
