package io.expiringcache.internal;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheStats;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.internal.eviction.Policy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.Freshness;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.loading.Loads;
import io.expiringcache.internal.memory.Memory;
import io.expiringcache.internal.memory.Notifier;
import io.expiringcache.internal.memory.Table;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.stats.Counters;
import io.expiringcache.internal.stats.Event;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.WriteLock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The cache: it joins the mechanisms and passes each call to one of them. Its public methods beyond
 * {@link ExpiringCache} are for this project's other modules.
 */
public final class DefaultCache<K, V> implements ExpiringCache<K, V> {
  private final String name;
  private final Counters counters = new Counters();
  private final Freshness freshness;
  private final Memory<K, V> memory;
  private final Loads<K, V> loads;
  private final FailureLog sweepLog;
  private final @Nullable ScheduledFuture<?> schedule;

  public DefaultCache(Blueprint<K, V> blueprint) {
    name = blueprint.name;
    freshness =
        new Freshness(blueprint.ticker, blueprint.hitTicker, blueprint.ttl, blueprint.timeToIdle);
    WriteLock lock = new WriteLock();
    Notifier<K, V> notifier =
        new Notifier<>(blueprint.listeners, counters, blueprint.failureLog("A removal listener"));
    Table<K, V> table =
        new Table<>(
            Policy.of(blueprint.eviction, blueprint.maxEntries, lock),
            ExpiryIndex.of(blueprint.sweepStrategy),
            blueprint.softValues,
            notifier,
            blueprint.maxEntries);
    memory = new Memory<>(lock, table, freshness, notifier, counters);
    loads = new Loads<>(name, memory, freshness, counters);
    sweepLog = blueprint.failureLog("A sweep");
    long interval = blueprint.sweepInterval.toNanos();
    schedule =
        blueprint.scheduler == null
            ? null
            : blueprint.scheduler.scheduleWithFixedDelay(
                this::sweepByStrategy, interval, interval, TimeUnit.NANOSECONDS);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public @Nullable V get(K key) {
    V value = memory.read(key);
    if (value == null) {
      counters.count(Event.MISS);
    }
    return value;
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    requireNonNull(loader, "loader");
    return getOrLoad(key, missing -> CompletableFuture.completedFuture(loader.apply(missing)));
  }

  public @Nullable V getOrLoad(K key, Loader<K, V> loader) {
    V value = get(key);
    return value != null ? value : loads.load(key, loader);
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader) {
    return getOrLoadAsync(key, loader::apply);
  }

  public CompletableFuture<@Nullable V> getOrLoadAsync(K key, Loader<K, V> loader) {
    V value = get(key);
    return value != null ? CompletableFuture.completedFuture(value) : loads.loadAsync(key, loader);
  }

  @Override
  public @Nullable V put(K key, V value) {
    return put(key, value, freshness.usualTtl());
  }

  @Override
  public @Nullable V put(K key, V value, Ttl ttl) {
    return write(Write.put(key, requireNonNull(value, "value"), requireNonNull(ttl, "ttl")));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return write(Write.putIfAbsent(key, requireNonNull(value, "value"), freshness.usualTtl()));
  }

  @Override
  public @Nullable V remove(K key) {
    return write(Write.remove(key));
  }

  public @Nullable V write(Write<K, V> write) {
    requireNonNull(write.key(), "key");
    return memory.apply(write);
  }

  @Override
  public long removeIf(BiPredicate<? super K, ? super V> test) {
    return memory.removeIf(key -> true, requireNonNull(test, "test"));
  }

  @Override
  public void clear() {
    removeAll();
  }

  /** Clears the cache, and returns whether it held a live entry. */
  public boolean removeAll() {
    return removeIf((key, value) -> true) > 0;
  }

  @Override
  public long sweep() {
    return memory.sweep(true);
  }

  /** Runs a scheduled sweep. It never throws, which would end its schedule. */
  public void sweepByStrategy() {
    try {
      memory.sweep(false);
    } catch (Throwable failure) {
      sweepLog.report(failure);
    }
  }

  @Override
  public long size() {
    return memory.size();
  }

  @Override
  public Optional<Ttl> remainingTtl(K key) {
    return memory.remainingTtl(key);
  }

  public Ttl usualTtl() {
    return freshness.usualTtl();
  }

  @Override
  public CacheStats stats() {
    return counters.snapshot();
  }

  @Override
  public void close() {
    if (schedule != null) {
      schedule.cancel(false);
    }
  }

  @Override
  public String toString() {
    return "ExpiringCache[" + name + "]";
  }
}
