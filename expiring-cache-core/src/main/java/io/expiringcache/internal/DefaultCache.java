package io.expiringcache.internal;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheKey;
import io.expiringcache.CacheStats;
import io.expiringcache.Ttl;
import io.expiringcache.internal.advice.ShadowCaches;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.loading.CacheReader;
import io.expiringcache.internal.loading.Computations;
import io.expiringcache.internal.loading.LoadContext;
import io.expiringcache.internal.loading.Loaders;
import io.expiringcache.internal.loading.MissHandler;
import io.expiringcache.internal.loading.Patience;
import io.expiringcache.internal.loading.Refresher;
import io.expiringcache.internal.loading.SharedThreads;
import io.expiringcache.internal.loading.StaleValues;
import io.expiringcache.internal.loading.Waits;
import io.expiringcache.internal.memory.ByteLimit;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.spi.CacheDescription;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.SizingEstimator;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.Progress;
import io.expiringcache.internal.tags.Tagger;
import io.expiringcache.internal.tiers.AttachedCache;
import io.expiringcache.internal.tiers.CacheWriter;
import io.expiringcache.internal.tiers.TieredCache;
import io.expiringcache.internal.values.ValueCopies;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The cache: it builds its mechanisms from a {@link CacheConfig}, and passes each call to one. */
public final class DefaultCache<K, V> implements ManagedCache<K, V> {
  private final String name;
  private final CacheDescription built;
  private final StatsCounter counters = new StatsCounter();
  private final ExpiryPolicy expiry;
  private final KeyParts<K> keyParts;
  private final MemoryCache<K, V> memory;
  private final TieredCache<K, V> tiers;
  private final ValueCopies<V> copies;
  private final CacheWriter<K, V> writer;
  private final MissHandler<K, V> misses;
  private final SharedThreads threads;
  private final boolean ownsThreads;
  private final SharedThreads.Lanes lanes;
  private final Waits waits;
  private final Computations<K, V> computations;
  private final boolean refreshes;
  private final CacheReader<K, V> reader;
  private final FailureLog sweepLog;
  private final @Nullable ScheduledFuture<?> schedule;

  public DefaultCache(CacheConfig<K, V> config) {
    name = config.name;
    built = config.describe();
    expiry = new ExpiryPolicy(config.ticker, config.hitTicker, config.lifetimes());
    keyParts = new KeyParts<>(config.keyParts);
    Claims<K> claims = new Claims<>();
    memory = config.newMemory(claims, expiry, counters);
    StoreContext<K> self =
        new AttachedCache<>(
            name, config.version, config.ticker, config.waitTimeout, keyParts, memory, counters);
    tiers = new TieredCache<>(memory, claims, config.attachStore(self), expiry, keyParts);
    copies = new ValueCopies<>(name, config.copier);
    Tagger<K, V> tagger = new Tagger<>(name, config.tagger, config.failureLog("Tagging an entry"));
    writer = new CacheWriter<>(tiers, copies, tagger);
    ownsThreads = config.threads == null;
    threads = config.threads == null ? new SharedThreads() : config.threads;
    lanes = threads.newLanes();
    waits = new Waits(lanes);
    LoadContext<K, V> loads =
        new LoadContext<>(
            name,
            memory,
            claims,
            tiers,
            copies,
            tagger,
            expiry,
            counters,
            new StaleValues<>(memory, claims, copies, config.servesStale),
            Patience.of(config.staleIfSlow, config.waitTimeout, config.slowLoadExecutor),
            waits,
            lanes);
    misses = new MissHandler<>(loads);
    computations = new Computations<>(loads);
    Refresher<K, V> refresher =
        config.refreshExecutor == null || config.refreshAfter.isForever()
            ? null
            : new Refresher<>(loads, config.refreshExecutor, config.failureLog("A refresh"));
    refreshes = refresher != null;
    reader = new CacheReader<>(loads, misses, refresher);
    sweepLog = config.failureLog("A sweep");

    long interval = config.sweepInterval.toNanos();
    schedule =
        config.scheduler == null
            ? null
            : config.scheduler.scheduleWithFixedDelay(
                this::sweepByStrategy, interval, interval, TimeUnit.NANOSECONDS);
    Account account = memory.account();
    if (account != null) {
      // Last, so that a cache that fails to build leaves nothing in the budget.
      counters.observer = account.observer();
      account.budget().join(account);
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public @Nullable V get(K key) {
    V value = getFromMemory(key);
    return value != null ? value : getFromStore(key, true).join();
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    requireNonNull(loader, "loader");
    V value = awaitsRefresh(key) ? getAndRefresh(key, Loaders.of(key, loader)) : getFromMemory(key);
    return value != null ? value : load(key, Loaders.of(key, loader));
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader) {
    requireNonNull(loader, "loader");
    V value =
        awaitsRefresh(key) ? getAndRefresh(key, Loaders.ofAsync(key, loader)) : getFromMemory(key);
    return value != null
        ? CompletableFuture.completedFuture(value)
        : loadAsync(key, Loaders.ofAsync(key, loader));
  }

  @Override
  public Map<K, V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader) {
    return getAll(keys, Loaders.ofAll(requireNonNull(loader, "loader")), true).join();
  }

  @Override
  public CompletableFuture<Map<K, V>> getAll(
      Iterable<? extends K> keys, Loader<K, V> loader, boolean blocking) {
    return reader.getAll(keys, loader, blocking);
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<? extends K, ? extends V>>>
          loader) {
    return getAll(keys, Loaders.ofAllAsync(requireNonNull(loader, "loader")), false);
  }

  @Override
  public @Nullable V getFromMemory(K key) {
    return copies.of(memory.read(key, null));
  }

  @Override
  public @Nullable V getFromMemory(K key, Predicate<? super V> accepts) {
    return copies.of(memory.read(key, accepts));
  }

  @Override
  public CompletableFuture<@Nullable V> getFromStore(K key, boolean blocking) {
    return reader.getFromStore(key, blocking);
  }

  @Override
  public void recordMiss(K key) {
    counters.read(key, false);
  }

  @Override
  public @Nullable V getAndRefresh(K key, Loader<K, V> loader) {
    return reader.getAndRefresh(key, loader);
  }

  @Override
  public @Nullable V load(K key, Loader<K, V> loader) {
    return misses.load(key, loader);
  }

  @Override
  public CompletableFuture<@Nullable V> loadAsync(K key, Loader<K, V> loader) {
    return misses.loadAsync(key, loader);
  }

  @Override
  public @Nullable V staleAfter(Throwable failure, K key, Loader<K, V> loader) {
    return misses.staleAfter(failure, key, loader);
  }

  @Override
  public boolean awaitsRefresh(K key) {
    return refreshes && reader.awaitsRefresh(key);
  }

  @Override
  public boolean mayLoadInBackground(K key) {
    return reader.mayLoadInBackground(key);
  }

  @Override
  public boolean isNested(K key, Loader<K, V> loader) {
    return reader.isNested(key, loader);
  }

  @Override
  public void runInBackground(Runnable task, Loader.Reason reason) {
    if (reason == Loader.Reason.REFRESH) {
      lanes.refresh(task);
    } else {
      lanes.loadAtOnce(task);
    }
  }

  @Override
  public void stopBackgroundWork() {
    waits.close();
    threads.close();
  }

  @Override
  public @Nullable V put(K key, V value) {
    return put(key, value, ttl());
  }

  @Override
  public @Nullable V put(K key, V value, Ttl ttl) {
    return put(key, value, ttl, List.of());
  }

  @Override
  public @Nullable V put(K key, V value, Collection<String> tags) {
    return put(key, value, ttl(), tags);
  }

  @Override
  public @Nullable V put(K key, V value, Ttl ttl, Collection<String> tags) {
    return writer.put(key, value, ttl, Tags.of(tags));
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    return computations.compute(requireNonNull(key, "key"), requireNonNull(function, "function"));
  }

  @Override
  public Set<K> keys() {
    return memory.liveKeys();
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return putIfAbsent(key, value, ttl());
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value, Ttl ttl) {
    return writer.putIfAbsent(key, value, ttl);
  }

  @Override
  public @Nullable V remove(K key) {
    return writer.remove(key);
  }

  @Override
  public @Nullable V write(K key, @Nullable V value, Ttl ttl, Tags tags, PendingWrites pending) {
    return tiers.write(writer.prepare(key, value, ttl, tags), pending);
  }

  @Override
  public DeferredWrite deferPut(K key, V value, Ttl ttl, Tags tags) {
    return tiers.deferPut(writer.prepare(key, value, ttl, tags));
  }

  @Override
  public long removeByTag(String tag) {
    return writer.removeByTags(Tags.of(List.of(tag)));
  }

  @Override
  public long removeByTags(Tags tags, PendingWrites pending) {
    return tiers.removeByTags(tags, pending);
  }

  @Override
  public long removeFromMemory(Tags tags) {
    return memory.bulk().removeByTags(tags, () -> {});
  }

  @Override
  public Runnable holdBack(Tags tags) {
    return memory.bulk().holdBack(tags);
  }

  @Override
  public @Nullable Tags tagsOf(K key) {
    Claim<K> unregistered = new Claim<>(key);
    return memory.peekUnder(unregistered) == null ? null : unregistered.tags;
  }

  @Override
  public void removeAll(Iterable<? extends K> keys) {
    writer.removeAll(keys);
  }

  @Override
  public long removeIf(BiPredicate<? super K, ? super V> test) {
    return tiers.removeIf(requireNonNull(test, "test"));
  }

  @Override
  public long removeByPrefix(@Nullable Object... prefix) {
    return writer.removeByPrefix(CacheKey.of(prefix).parts());
  }

  @Override
  public long removeAllStartingWith(List<?> parts, Set<K> writtenNext, PendingWrites pending) {
    return tiers.removeByPrefix(parts, writtenNext, pending);
  }

  @Override
  public Predicate<K> startsWith(List<?> parts) {
    return keyParts.startWith(parts);
  }

  @Override
  public void clear() {
    removeByPrefix();
  }

  @Override
  public long preload() {
    AtomicLong loaded = new AtomicLong();
    try (Progress progress =
        new Progress(() -> "Preloading cache '" + name + "': " + loaded + " entries")) {
      tiers.preload(loaded::addAndGet);
    }
    return loaded.get();
  }

  @Override
  public long sweep() {
    return tiers.sweep(true);
  }

  @Override
  public void sweepByStrategy() {
    try {
      tiers.sweep(false);
    } catch (Throwable failure) {
      sweepLog.report(failure);
    }
  }

  @Override
  public long size() {
    return memory.size();
  }

  @Override
  public OptionalLong estimatedBytes() {
    ByteLimit<K, V> limit = memory.limit();
    return limit == null ? OptionalLong.empty() : OptionalLong.of(limit.bytes());
  }

  @Override
  public @Nullable BudgetShare budgetShare() {
    Account account = memory.account();
    return account == null ? null : new BudgetShare(account.share(), account.loadTimeSaved());
  }

  @Override
  public Optional<Ttl> remainingTtl(K key) {
    return memory.remainingTtl(key);
  }

  @Override
  public CacheStats stats() {
    return counters.snapshot();
  }

  @Override
  public CacheDescription describe() {
    ByteLimit<K, V> limit = memory.limit();
    return new CacheDescription(
        ttl(),
        memory.capacity(),
        limit == null ? ByteLimit.NONE : limit.maxBytes(),
        built.eviction(),
        built.timeToIdle(),
        built.softValues(),
        built.jitter(),
        built.refreshAfter(),
        built.staleIfError(),
        built.store());
  }

  @Override
  public Map<String, Long> unstorableTypes() {
    return counters.unstorableTypes();
  }

  @Override
  public Ttl ttl() {
    return expiry.usualTtl();
  }

  @Override
  public void setTtl(Ttl ttl) {
    expiry.changeUsualTtl(ttl);
  }

  @Override
  public void setMaxEntries(long maxEntries) {
    memory.resize(maxEntries);
  }

  @Override
  public void setMaxMemory(long bytes) {
    memory.resizeBytes(bytes);
  }

  @Override
  public SizingEstimator startEstimating(long size, int seed) {
    ShadowCaches shadows = new ShadowCaches(size, built.eviction(), expiry, counters, seed);
    Account account = memory.account();
    counters.observer =
        account == null
            ? shadows.observer()
            : new TrafficObserver.Both(account.observer(), shadows.observer());
    return shadows;
  }

  @Override
  public void stopEstimating() {
    Account account = memory.account();
    counters.observer = account == null ? null : account.observer();
  }

  @Override
  public void close() {
    if (schedule != null) {
      schedule.cancel(false);
    }
    waits.close();
    if (ownsThreads) {
      threads.close();
    }
    tiers.close();
  }

  @Override
  public String toString() {
    return "ExpiringCache[" + name + "]";
  }
}
