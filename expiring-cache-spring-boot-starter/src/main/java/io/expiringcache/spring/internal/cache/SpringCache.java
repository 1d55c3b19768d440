package io.expiringcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.spring.internal.settings.CacheSettings;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * Spring's {@link Cache} over one of ours. It adds the policy for nulls, and the awareness of
 * transactions and of nested loads. The protected methods are where a view for one annotated call
 * differs.
 */
public class SpringCache implements Cache {
  private static final Loader<Object, Object> NO_SOURCE =
      keys ->
          CompletableFuture.failedFuture(new IllegalStateException("The caller runs the source"));

  protected final ManagedCache<Object, Object> cache;
  final ExpiringCacheManager manager;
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

  protected SpringCache(SpringCache original) {
    this.cache = original.cache;
    this.manager = original.manager;
    this.nullTtl = original.nullTtl;
    this.copies = original.copies;
    this.credentials = original.credentials;
    this.refreshes = original.refreshes;
    this.transactions = original.transactions;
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
  public final String getName() {
    return cache.name();
  }

  @Override
  public final ManagedCache<Object, Object> getNativeCache() {
    return cache;
  }

  /**
   * Returns what memory holds, if there is no more to do about this read than that. A miss is not
   * counted, so another read must follow.
   */
  public final @Nullable Object plainHit(Object key, Predicate<Object> accepts) {
    return (refreshes && cache.awaitsRefresh(key)) || isHidden(key)
        ? null
        : cache.getFromMemory(key, accepts);
  }

  /** Only a refresh runs while its key has a live value, so other caches need not ask who calls. */
  private @Nullable Object hit(Object key) {
    return isHidden(key) || (refreshes && isNested(key, scope())) ? null : readMemory(key);
  }

  private boolean isHidden(Object key) {
    TransactionBuffer transaction = transactions == null ? null : transaction();
    return transaction != null && transaction.hides(key);
  }

  protected final boolean copies() {
    return copies;
  }

  /** What cannot be copied is returned as it is. The cache will not keep it, and says why. */
  public final Object copyOf(Object value) {
    try {
      return manager.copier().apply(value);
    } catch (RuntimeException | LinkageError | StackOverflowError uncopyable) {
      return value;
    }
  }

  /** Whether the given loads include one of this key. */
  public final boolean isNested(Object key, @Nullable LoadScope scope) {
    return scope != null && scope.covers(cache, key, isAnnotated());
  }

  /** Returns the scope of a load of these keys. */
  public final LoadScope newScope(@Nullable LoadScope outer, Predicate<Object> keys) {
    return new LoadScope(outer, cache, keys, isAnnotated());
  }

  @Override
  public final @Nullable ValueWrapper get(Object key) {
    return wrap(held(key));
  }

  private @Nullable Object held(Object key) {
    Object held = hit(key);
    if (held == null) {
      return afterMiss(key, true).join();
    }
    afterHit(key, null);
    return held;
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
  public final @Nullable CompletableFuture<?> retrieve(Object key) {
    Object held = hit(key);
    if (held != null) {
      afterHit(key, null);
      return CompletableFuture.completedFuture(wrap(held));
    }
    CompletableFuture<@Nullable Object> found = afterMiss(key, false);
    return found.isDone() && found.join() == null
        ? null
        : handOver(found.thenApply(SpringCache::wrap));
  }

  @Override
  public final <T> @Nullable T get(Object key, Callable<T> valueLoader) {
    try {
      Object held = hit(key);
      if (held == null) {
        held = cache.load(key, loader(key, source(valueLoader), true));
      } else if (refreshes) {
        afterHit(key, source(valueLoader));
      }
      return cast(NullValues.fromCache(held));
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ValueRetrievalException(key, valueLoader, e);
    }
  }

  private static Loader<Object, Object> source(Callable<?> valueLoader) {
    return keys -> CompletableFuture.completedFuture(SpringLoader.always(valueLoader.call()));
  }

  @Override
  public final <T> CompletableFuture<T> retrieve(
      Object key, Supplier<CompletableFuture<T>> valueLoader) {
    Loader<Object, Object> source =
        keys ->
            requireNonNull(valueLoader.get(), "The loader returned no future")
                .thenApply(SpringLoader::always);
    Object hit = hit(key);
    if (hit != null) {
      afterHit(key, source);
      return CompletableFuture.completedFuture(cast(NullValues.fromCache(hit)));
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    Futures.whenDone(
        cache.loadAsync(key, loader(key, source, true)),
        (held, failure) -> {
          if (failure == null) {
            result.complete(cast(NullValues.fromCache(held)));
          } else {
            // Spring unwraps what a method throws only while it is thrown, not out of a future.
            result.completeExceptionally(
                failure instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : failure);
          }
        });
    return result;
  }

  /** Puts a source under this cache's rules. The key is null for a source of many. */
  protected final Loader<Object, Object> loader(
      @Nullable Object key, Loader<Object, Object> source, boolean shared) {
    return new SpringLoader(this, key, source, shared, transaction(), scope(), null);
  }

  /** The same for a refresh, with the context that this thread has now. */
  protected final Loader<Object, Object> refreshLoader(
      @Nullable Object key, Loader<Object, Object> source) {
    return new SpringLoader(this, key, source, false, null, null, manager.captureContext());
  }

  protected final Load<Object> beginLoad(Object key, boolean blocking) {
    return cache.beginLoad(key, loader(key, NO_SOURCE, false), blocking);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    Object held = NullValues.toCache(value);
    PendingWrites pending = new PendingWrites();
    Tags tags = tagsOf(NullValues.fromCache(held));
    Ttl ttl = tags == null ? Ttl.ZERO : ttlOf(held);
    writes().write(key, held, ttl, tags == null ? Tags.none() : tags, pending);
    finish(pending);
  }

  @Override
  public final @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    Object held = NullValues.toCache(value);
    return wrap(writes().putIfAbsent(key, held, ttlOf(held)));
  }

  @Override
  public final void evict(Object key) {
    PendingWrites pending = new PendingWrites();
    writes().write(key, null, Ttl.ZERO, Tags.none(), pending);
    finish(pending);
  }

  public final void evictAll(List<Object> keys) {
    PendingWrites pending = new PendingWrites();
    TransactionAwareWrites writes = writes();
    keys.forEach(key -> writes.write(key, null, Ttl.ZERO, Tags.none(), pending));
    finish(pending);
  }

  @Override
  public final boolean evictIfPresent(Object key) {
    PendingWrites pending = new PendingWrites();
    boolean wasPresent = writes().removeNow(key, pending);
    finish(pending);
    return wasPresent;
  }

  @Override
  public final void clear() {
    evictByPrefix(List.of(), false);
  }

  @Override
  public final boolean invalidate() {
    return evictByPrefix(List.of(), true);
  }

  /** See {@link TransactionAwareWrites#removeByPrefix}. */
  public final boolean evictByPrefix(List<?> prefix, boolean now) {
    PendingWrites pending = new PendingWrites();
    boolean removed = writes().removeByPrefix(prefix, now, pending);
    finish(pending);
    return removed;
  }

  /** See {@link TransactionAwareWrites#removeByTags}. */
  public final void evictByTags(Tags tags, boolean now) {
    PendingWrites pending = new PendingWrites();
    writes().removeByTags(tags, now, pending);
    finish(pending);
  }

  private TransactionAwareWrites writes() {
    return new TransactionAwareWrites(cache, transaction());
  }

  private void finish(PendingWrites pending) {
    if (!pending.isEmpty()) {
      awaitStore(pending);
    }
  }

  /** The one null policy. A null that is not cached still displaces the value before it. */
  final Ttl ttlOf(Object held) {
    // Every put and every load comes through here.
    credentials.check(held);
    Object value = NullValues.fromCache(held);
    Ttl ttl = chosenTtl(value, cache.ttl());
    return isEmpty(value) && nullTtl.compareTo(ttl) < 0 ? nullTtl : ttl;
  }

  protected Ttl chosenTtl(@Nullable Object value, Ttl usual) {
    return usual;
  }

  /** Returns null if they cannot be told. */
  protected @Nullable Tags tagsOf(@Nullable Object value) {
    return Tags.none();
  }

  protected boolean mayTag() {
    return false;
  }

  protected boolean mayRunInBackground() {
    return true;
  }

  protected boolean isEmpty(@Nullable Object value) {
    return value == null;
  }

  protected boolean isAnnotated() {
    return false;
  }

  /** Whether the caller can use what the cache holds. */
  protected boolean accepts(Object held) {
    return true;
  }

  protected @Nullable Object readMemory(Object key) {
    return cache.getFromMemory(key);
  }

  /** The loads that the caller is part of. */
  protected @Nullable LoadScope scope() {
    return LoadScope.current();
  }

  protected @Nullable TransactionBuffer transaction() {
    return transactions == null ? null : transactions.current(cache);
  }

  /** Starts a refresh if one is due. The source is the one that the hit did not need, if any. */
  protected void afterHit(Object key, @Nullable Loader<Object, Object> source) {
    if (source != null && cache.awaitsRefresh(key)) {
      cache.refreshIfDue(key, loader(key, source, true));
    }
  }

  /** Goes on to the store, and counts the read. */
  protected CompletableFuture<@Nullable Object> afterMiss(Object key, boolean blocking) {
    if (isHidden(key) || isNested(key, scope())) {
      cache.recordMiss(key);
      return CompletableFuture.completedFuture(null);
    }
    return cache.getFromStore(key, blocking);
  }

  /** Returns the future that the caller gets for a store's answer. */
  protected CompletableFuture<?> handOver(CompletableFuture<?> answer) {
    return answer;
  }

  /** Returns the source for a refresh of many keys, given the one for those that are missing. */
  protected Loader<Object, Object> refreshSource(Loader<Object, Object> source) {
    return source;
  }

  /** Whether a refreshed value is saved. */
  protected boolean keepsRefreshed(@Nullable Object value) {
    return true;
  }

  protected void awaitStore(PendingWrites pending) {
    pending.finish(!ReactorSupport.isOnEventLoop());
  }

  @SuppressWarnings({
    "unchecked",
    "TypeParameterUnusedInFormals"
  }) // Spring's contract is unchecked.
  private static <T> @Nullable T cast(@Nullable Object value) {
    return (T) value;
  }
}
