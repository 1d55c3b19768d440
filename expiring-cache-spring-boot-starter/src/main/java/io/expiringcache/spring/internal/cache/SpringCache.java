package io.expiringcache.spring.internal.cache;

import io.expiringcache.Ttl;
import io.expiringcache.internal.DefaultCache;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.settings.CacheSettings;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/** Spring's {@link Cache} over one of ours. */
public final class SpringCache implements Cache {
  private final DefaultCache<Object, Object> cache;
  private final CacheSettings settings;

  SpringCache(DefaultCache<Object, Object> cache, CacheSettings settings) {
    this.cache = cache;
    this.settings = settings;
  }

  @Override
  public String getName() {
    return cache.name();
  }

  @Override
  public DefaultCache<Object, Object> getNativeCache() {
    return cache;
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    return wrap(cache.get(key));
  }

  private static @Nullable ValueWrapper wrap(@Nullable Object held) {
    return held == null ? null : new SimpleValueWrapper(Nulls.fromCache(held));
  }

  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    Object value = Nulls.fromCache(cache.get(key));
    if (value != null && type != null && !type.isInstance(value)) {
      throw new IllegalStateException(
          "The cached value is a " + value.getClass().getName() + ", not a " + type.getName());
    }
    return cast(value);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> valueLoader) {
    try {
      return cast(
          Nulls.fromCache(
              cache.getOrLoad(
                  key, loader(() -> CompletableFuture.completedFuture(valueLoader.call())))));
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ValueRetrievalException(key, valueLoader, e);
    }
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    ValueWrapper hit = get(key);
    return hit == null ? null : CompletableFuture.completedFuture(hit);
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> valueLoader) {
    CompletableFuture<T> result = new CompletableFuture<>();
    Futures.whenDone(
        cache.getOrLoadAsync(key, loader(valueLoader::get)),
        (held, failure) -> {
          if (failure == null) {
            result.complete(cast(Nulls.fromCache(held)));
          } else {
            // Spring unwraps what a method throws only while it is thrown, not out of a future.
            result.completeExceptionally(
                failure instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : failure);
          }
        });
    return result;
  }

  private Loader<Object, Object> loader(Callable<? extends CompletionStage<?>> source) {
    return new Loader<>() {
      @Override
      public CompletionStage<Object> load(Object key) throws Exception {
        return source.call().thenApply(Nulls::toCache);
      }

      @Override
      public Ttl ttlOf(Object held, Ttl usual) {
        return SpringCache.this.ttlOf(Nulls.fromCache(held));
      }
    };
  }

  /** The one null policy. A null that is not cached still displaces the value before it. */
  private Ttl ttlOf(@Nullable Object value) {
    return value == null && !settings.cacheNulls() ? Ttl.ZERO : cache.usualTtl();
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    cache.put(key, Nulls.toCache(value), ttlOf(value));
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    return wrap(cache.write(Write.putIfAbsent(key, Nulls.toCache(value), ttlOf(value))));
  }

  @Override
  public void evict(Object key) {
    cache.remove(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    return cache.remove(key) != null;
  }

  @Override
  public void clear() {
    cache.clear();
  }

  @Override
  public boolean invalidate() {
    return cache.removeAll();
  }

  @SuppressWarnings({
    "unchecked",
    "TypeParameterUnusedInFormals"
  }) // Spring's contract is unchecked.
  private static <T> @Nullable T cast(@Nullable Object value) {
    return (T) value;
  }
}
