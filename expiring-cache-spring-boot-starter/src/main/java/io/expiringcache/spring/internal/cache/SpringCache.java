package io.expiringcache.spring.internal.cache;

import io.expiringcache.Ttl;
import io.expiringcache.internal.DefaultCache;
import io.expiringcache.internal.Parts;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.settings.CacheSettings;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * Spring's {@link Cache} over one of ours. It adds the policy for nulls, and the awareness of
 * transactions. The protected methods are where a view for one annotated call differs.
 */
public class SpringCache implements Cache {
  private final DefaultCache<Object, Object> cache;
  private final MemoryCache<Object, Object> memory;
  private final CacheSettings settings;
  private final @Nullable TransactionBuffers transactions;
  protected final Parts<Object, Object> parts;

  SpringCache(
      DefaultCache<Object, Object> cache,
      CacheSettings settings,
      @Nullable TransactionBuffers transactions) {
    this.cache = cache;
    this.parts = cache.parts();
    this.memory = parts.memory;
    this.settings = settings;
    this.transactions = transactions;
  }

  protected SpringCache(SpringCache original) {
    this(original.cache, original.settings, original.transactions);
  }

  @Override
  public final String getName() {
    return cache.name();
  }

  @Override
  public final DefaultCache<Object, Object> getNativeCache() {
    return cache;
  }

  /** Returns what memory holds, or null. A miss is not counted, so another read may follow. */
  public final @Nullable Object hit(Object key) {
    return transactions != null && isHidden(key) ? null : memory.read(key);
  }

  protected final boolean isHidden(Object key) {
    TransactionBuffer transaction = transaction();
    return transaction != null && transaction.hides(key);
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    return wrap(held(key));
  }

  private @Nullable Object held(Object key) {
    Object held = hit(key);
    return held != null ? held : afterMiss(key, true).join();
  }

  private static @Nullable ValueWrapper wrap(@Nullable Object held) {
    return held == null ? null : new SimpleValueWrapper(NullValues.fromCache(held));
  }

  @Override
  public final <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    Object value = NullValues.fromCache(held(key));
    if (value != null && type != null && !type.isInstance(value)) {
      throw new IllegalStateException(
          "The cached value is a " + value.getClass().getName() + ", not a " + type.getName());
    }
    return cast(value);
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    Object held = hit(key);
    CompletableFuture<@Nullable Object> found =
        held != null ? CompletableFuture.completedFuture(held) : afterMiss(key, false);
    return found.isDone() && found.join() == null ? null : found.thenApply(SpringCache::wrap);
  }

  @Override
  public final <T> @Nullable T get(Object key, Callable<T> valueLoader) {
    try {
      Loader<Object, Object> source =
          Loader.ofOne(key, () -> CompletableFuture.completedFuture(valueLoader.call()));
      return cast(
          NullValues.fromCache(parts.reads.getAll(List.of(key), loader(source, true)).get(key)));
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ValueRetrievalException(key, valueLoader, e);
    }
  }

  @Override
  public final <T> CompletableFuture<T> retrieve(
      Object key, Supplier<CompletableFuture<T>> valueLoader) {
    CompletableFuture<T> result = new CompletableFuture<>();
    Futures.whenDone(
        parts.reads.getAllAsync(List.of(key), loader(Loader.ofOne(key, valueLoader::get), true)),
        (held, failure) -> {
          if (held != null) {
            result.complete(cast(NullValues.fromCache(held.get(key))));
          } else {
            // Spring unwraps what a method throws only while it is thrown, not out of a future.
            result.completeExceptionally(
                failure instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : failure);
          }
        });
    return result;
  }

  protected final Loader<Object, Object> loader(Loader<Object, Object> source, boolean shared) {
    return new SpringLoader(this, source, shared, transaction());
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    writeAll(List.of(Write.put(key, NullValues.toCache(value), ttlOf(value))));
  }

  @Override
  public final void evict(Object key) {
    writeAll(List.of(Write.remove(key)));
  }

  /** Applies writes now, or at the commit. */
  public final void writeAll(List<Write<Object, Object>> writes) {
    TransactionBuffer transaction = transaction();
    PendingWrites pending = new PendingWrites();
    for (Write<Object, Object> write : writes) {
      if (transaction == null || !transaction.defer(write)) {
        parts.tiers.write(write, pending);
      }
    }
    finish(pending);
  }

  @Override
  public final void clear() {
    evictByPrefix(List.of());
  }

  public final void evictByPrefix(List<?> prefix) {
    TransactionBuffer transaction = transaction();
    if (transaction == null || !transaction.deferRemoveByPrefix(prefix)) {
      evictByPrefixNow(prefix);
    }
  }

  @Override
  public final @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    TransactionBuffer transaction = transaction();
    if (transaction != null && transaction.hides(key)) {
      // What the transaction has replaced is absent as far as it can tell.
      parts.tiers.write(Write.remove(key), new PendingWrites());
    }
    Object held = cache.putIfAbsent(key, NullValues.toCache(value), ttlOf(value));
    if (held == null && transaction != null) {
      transaction.undoOnRollback(key);
    }
    return wrap(held);
  }

  /** In a transaction it is repeated at the commit, since a reader may refill the old row first. */
  @Override
  public final boolean evictIfPresent(Object key) {
    Optional.ofNullable(transaction())
        .ifPresent(transaction -> transaction.defer(Write.remove(key)));
    PendingWrites pending = new PendingWrites();
    Object previous = parts.tiers.write(Write.remove(key), pending);
    finish(pending);
    return previous != null;
  }

  @Override
  public final boolean invalidate() {
    return evictByPrefixNow(List.of());
  }

  /** See {@link #evictIfPresent}. */
  public final boolean evictByPrefixNow(List<?> prefix) {
    Optional.ofNullable(transaction())
        .ifPresent(transaction -> transaction.deferRemoveByPrefix(prefix));
    PendingWrites pending = new PendingWrites();
    long removed = parts.tiers.removeByPrefix(prefix, pending);
    finish(pending);
    return removed > 0;
  }

  /** The one null policy. A null that is not cached still displaces the value before it. */
  protected final Ttl ttlOf(@Nullable Object value) {
    Ttl ttl = chosenTtl(value, parts.expiry.usualTtl());
    return isEmpty(value) && settings.nullTtl().compareTo(ttl) < 0 ? settings.nullTtl() : ttl;
  }

  protected Ttl chosenTtl(@Nullable Object value, Ttl usual) {
    return usual;
  }

  protected boolean isEmpty(@Nullable Object value) {
    return value == null;
  }

  protected @Nullable TransactionBuffer transaction() {
    return transactions == null ? null : transactions.current(parts);
  }

  /** Goes on to the store, and counts the read. */
  protected CompletableFuture<@Nullable Object> afterMiss(Object key, boolean blocking) {
    return isHidden(key) ? missed(key) : parts.reads.fetch(key, blocking);
  }

  protected final CompletableFuture<@Nullable Object> missed(Object key) {
    parts.counters.read(key, false);
    return CompletableFuture.completedFuture(null);
  }

  /** Returns the source for a background refresh, given the one that the hit did not need. */
  protected Loader<Object, Object> refreshSource(Loader<Object, Object> unused) {
    return unused;
  }

  protected boolean keepsRefreshed(@Nullable Object value) {
    return true;
  }

  protected void finish(PendingWrites pending) {
    pending.finish(!parts.tiers.hasStore() || !ReactorSupport.isOnEventLoop());
  }

  @SuppressWarnings({
    "unchecked",
    "TypeParameterUnusedInFormals"
  }) // Spring's contract is unchecked.
  private static <T> @Nullable T cast(@Nullable Object value) {
    return (T) value;
  }
}
