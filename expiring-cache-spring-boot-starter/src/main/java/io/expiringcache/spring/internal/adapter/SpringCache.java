package io.expiringcache.spring.internal.adapter;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.context.ReactorSupport;
import io.expiringcache.spring.internal.conversion.NullValues;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.transaction.TransactionAwareWrites;
import io.expiringcache.spring.internal.transaction.TransactionBuffer;
import io.expiringcache.spring.internal.transaction.TransactionBuffers;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * Spring's {@link Cache} over one of ours. It adds the policy for nulls, and the awareness of
 * transactions. Annotated calls use the same rules, through {@link SpringLoader} and {@link
 * #writes}.
 */
public final class SpringCache implements Cache {
  private final ManagedCache<Object, Object> cache;
  private final ExpiringCacheManager manager;
  private final Ttl nullTtl;
  private final SharedCredentialsWarning credentials;
  private final boolean copies;
  private final boolean refreshes;
  private final @Nullable TransactionBuffers transactions;

  SpringCache(
      ManagedCache<Object, Object> cache,
      ExpiringCacheManager manager,
      CacheSettings settings,
      @Nullable TransactionBuffers transactions) {
    this.cache = cache;
    this.manager = manager;
    this.nullTtl = settings.nullTtl();
    this.copies = settings.copyOnRead();
    this.credentials = new SharedCredentialsWarning(cache.name(), settings.copyOnRead());
    this.refreshes = !cache.describe().refreshAfter().isForever();
    this.transactions = transactions;
  }

  /** Returns null for another provider's cache, or for one of ours in an unknown wrapper. */
  public static @Nullable SpringCache unwrap(Cache cache) {
    if (cache instanceof SpringCache ours) {
      return ours;
    }
    return TransactionAwareProxies.targetOf(cache) instanceof SpringCache ours
        ? ours.manager.getTransactionAwareCache(ours.getName())
        : null;
  }

  @Override
  public String getName() {
    return cache.name();
  }

  @Override
  public ManagedCache<Object, Object> getNativeCache() {
    return cache;
  }

  /** Whether a live value in memory is all that there is to a read of the key. */
  public boolean isPlainRead(Object key) {
    return !(refreshes && cache.awaitsRefresh(key)) && !isHidden(key);
  }

  private boolean isHidden(Object key) {
    TransactionBuffer transaction = transaction();
    return transaction != null && transaction.hides(key);
  }

  public boolean isTransactionAware() {
    return transactions != null;
  }

  /** The one that this thread is in, if the cache follows it. */
  public @Nullable TransactionBuffer transaction() {
    return transactions == null ? null : transactions.current(cache);
  }

  public TransactionAwareWrites writes(@Nullable TransactionBuffer transaction) {
    return new TransactionAwareWrites(cache, transaction);
  }

  public CallerContext captureContext() {
    return manager.captureContext();
  }

  public boolean copies() {
    return copies;
  }

  /** What cannot be copied is returned as it is. The cache will not keep it, and says why. */
  public Object copyOf(Object value) {
    try {
      return manager.copier().apply(value);
    } catch (Exception | LinkageError | StackOverflowError uncopyable) {
      return value;
    }
  }

  /** The one null policy. A null that is not cached still displaces the value before it. */
  public Ttl ttlOf(Object held, Ttl chosen, boolean isEmpty) {
    // Every put and every load comes through here.
    credentials.check(held);
    return isEmpty && nullTtl.compareTo(chosen) < 0 ? nullTtl : chosen;
  }

  private Ttl ttlOf(Object held) {
    return ttlOf(held, cache.ttl(), NullValues.fromCache(held) == null);
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    return wrap(held(key));
  }

  @Override
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    Object value = NullValues.fromCache(held(key));
    if (value != null && type != null && !type.isInstance(value)) {
      throw new IllegalStateException(
          "The cached value is a " + value.getClass().getName() + ", not a " + type.getName());
    }
    return cast(value);
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    Object held = isPlainRead(key) ? cache.getFromMemory(key) : null;
    CompletableFuture<@Nullable Object> found =
        held != null ? CompletableFuture.completedFuture(held) : lookFurther(key, false);
    return found.isDone() && found.join() == null ? null : found.thenApply(SpringCache::wrap);
  }

  private @Nullable Object held(Object key) {
    Object held = isPlainRead(key) ? cache.getFromMemory(key) : null;
    return held != null ? held : lookFurther(key, true).join();
  }

  /** Goes on to a value that is due for a refresh, or to the store, and counts the read. */
  private CompletableFuture<@Nullable Object> lookFurther(Object key, boolean blocking) {
    if (isHidden(key) || cache.isNested(key, Load::discard)) {
      cache.recordMiss(key);
      return CompletableFuture.completedFuture(null);
    }
    Object held = refreshes ? cache.getFromMemory(key) : null;
    return held != null
        ? CompletableFuture.completedFuture(held)
        : cache.getFromStore(key, blocking);
  }

  private static @Nullable ValueWrapper wrap(@Nullable Object held) {
    return held == null ? null : new SimpleValueWrapper(NullValues.fromCache(held));
  }

  /**
   * A key that is at fault fails in the first step, and so is not taken for the loader's failure.
   */
  @Override
  public <T> @Nullable T get(Object key, Callable<T> valueLoader) {
    Object held = isPlainRead(key) ? cache.getFromMemory(key) : null;
    return cast(NullValues.fromCache(held != null ? held : load(key, valueLoader)));
  }

  private @Nullable Object load(Object key, Callable<?> valueLoader) {
    Loader<Object, Object> loader =
        new GivenLoader(valueLoader) {
          @Override
          public void load(Load<Object, Object> load) throws Exception {
            load.complete(always(valueLoader.call()));
          }
        };
    try {
      Object held = refreshes ? cache.getAndRefresh(key, loader) : null;
      return held != null ? held : cache.load(key, loader);
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ValueRetrievalException(key, valueLoader, e);
    }
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> valueLoader) {
    Loader<Object, Object> loader =
        new GivenLoader(valueLoader) {
          @Override
          public void load(Load<Object, Object> load) {
            load.endWith(valueLoader.get(), SpringLoader::always);
          }
        };
    Object hit = cache.getAndRefresh(key, loader);
    if (hit != null) {
      return CompletableFuture.completedFuture(cast(NullValues.fromCache(hit)));
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    CompletableFuture<@Nullable Object> loading = cache.loadAsync(key, loader);
    Futures.whenDone(
        loading,
        (held, failure) -> {
          if (failure == null) {
            result.complete(cast(NullValues.fromCache(held)));
          } else {
            // Spring unwraps what a method throws only while it is thrown, not out of a future.
            result.completeExceptionally(
                failure instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : failure);
          }
        });
    return Futures.cancelling(loading, result);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    Object held = NullValues.toCache(value);
    PendingWrites pending = new PendingWrites();
    writes(transaction()).write(key, held, ttlOf(held), Tags.none(), pending);
    await(pending);
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    Object held = NullValues.toCache(value);
    return wrap(writes(transaction()).putIfAbsent(key, held, ttlOf(held)));
  }

  @Override
  public void evict(Object key) {
    PendingWrites pending = new PendingWrites();
    writes(transaction()).remove(key, false, pending);
    await(pending);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    PendingWrites pending = new PendingWrites();
    boolean wasPresent = writes(transaction()).remove(key, true, pending);
    await(pending);
    return wasPresent;
  }

  @Override
  public void clear() {
    clear(false);
  }

  @Override
  public boolean invalidate() {
    return clear(true);
  }

  private boolean clear(boolean now) {
    PendingWrites pending = new PendingWrites();
    boolean removed = writes(transaction()).removeByPrefix(List.of(), now, pending);
    await(pending);
    return removed;
  }

  /** Waits for the store, unless this thread must not block. */
  public static void await(PendingWrites pending) {
    if (!pending.isEmpty()) {
      pending.finish(!ReactorSupport.isOnEventLoop());
    }
  }

  @SuppressWarnings({
    "unchecked",
    "TypeParameterUnusedInFormals"
  }) // Spring's contract is unchecked.
  private static <T> @Nullable T cast(@Nullable Object value) {
    return (T) value;
  }

  /** A loader that the application has passed. Its class stands for its place in the code. */
  private abstract class GivenLoader extends SpringLoader {
    private final Class<?> code;

    GivenLoader(Object valueLoader) {
      super(SpringCache.this, transaction());
      code = valueLoader.getClass();
    }

    @Override
    public Source source() {
      return new Source(code, false, false);
    }
  }
}
