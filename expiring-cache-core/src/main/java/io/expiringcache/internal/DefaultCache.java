package io.expiringcache.internal;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheKey;
import io.expiringcache.CacheStats;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.loading.Reads;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.Progress;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The cache: it passes each call to one of its {@link Parts}. */
public final class DefaultCache<K, V> implements ExpiringCache<K, V> {
  private final String name;
  private final Parts<K, V> parts;
  private final MemoryCache<K, V> memory;
  private final TieredCache<K, V> tiers;
  private final Reads<K, V> reads;
  private final FailureLog sweepLog;
  private final @Nullable ScheduledFuture<?> schedule;

  public DefaultCache(CacheConfig<K, V> config) {
    name = config.name;
    parts = new Parts<>(config);
    memory = parts.memory;
    tiers = parts.tiers;
    reads = parts.reads;
    sweepLog = config.failureLog("A sweep");
    long interval = config.sweepInterval.toNanos();
    schedule =
        config.scheduler == null
            ? null
            : config.scheduler.scheduleWithFixedDelay(
                this::sweepByStrategy, interval, interval, TimeUnit.NANOSECONDS);
  }

  public Parts<K, V> parts() {
    return parts;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public @Nullable V get(K key) {
    V value = memory.read(key);
    return value != null ? value : reads.fetch(key, true).join();
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    requireNonNull(loader, "loader");
    Supplier<Loader<K, V>> adapted =
        () -> Loader.ofOne(key, () -> CompletableFuture.completedFuture(loader.apply(key)));
    V value = hit(key, adapted);
    return value != null ? value : reads.getAll(List.of(key), adapted.get()).get(key);
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader) {
    requireNonNull(loader, "loader");
    Supplier<Loader<K, V>> adapted = () -> Loader.ofOne(key, () -> loader.apply(key));
    V value = hit(key, adapted);
    return value != null
        ? CompletableFuture.completedFuture(value)
        : reads.getAllAsync(List.of(key), adapted.get()).thenApply(values -> values.get(key));
  }

  /** Spares a hit on one key the collections that a load needs. */
  private @Nullable V hit(K key, Supplier<Loader<K, V>> loader) {
    V value = memory.read(key);
    if (value != null) {
      reads.refreshIfDue(key, loader);
    }
    return value;
  }

  @Override
  public Map<K, V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader) {
    requireNonNull(loader, "loader");
    return reads.getAll(keys, missing -> CompletableFuture.completedFuture(loader.apply(missing)));
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<? extends K, ? extends V>>>
          loader) {
    return reads.getAllAsync(keys, loader::apply);
  }

  @Override
  public @Nullable V put(K key, V value) {
    return put(key, value, parts.expiry.usualTtl());
  }

  @Override
  public @Nullable V put(K key, V value, Ttl ttl) {
    return write(Write.put(key, requireNonNull(value, "value"), requireNonNull(ttl, "ttl")));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return putIfAbsent(key, value, parts.expiry.usualTtl());
  }

  public @Nullable V putIfAbsent(K key, V value, Ttl ttl) {
    return write(Write.putIfAbsent(key, requireNonNull(value, "value"), ttl));
  }

  @Override
  public @Nullable V remove(K key) {
    return write(Write.remove(key));
  }

  private @Nullable V write(Write<K, V> write) {
    requireNonNull(write.key(), "key");
    PendingWrites pending = new PendingWrites();
    V previous =
        write.onlyIfAbsent() ? tiers.writeIfAbsent(write, pending) : tiers.write(write, pending);
    pending.await();
    return previous;
  }

  @Override
  public void removeAll(Iterable<? extends K> keys) {
    PendingWrites pending = new PendingWrites();
    try {
      keys.forEach(key -> tiers.write(Write.remove(requireNonNull(key, "key")), pending));
    } finally {
      pending.await();
    }
  }

  @Override
  public long removeIf(BiPredicate<? super K, ? super V> test) {
    return tiers.removeIf(requireNonNull(test, "test"));
  }

  @Override
  public long removeByPrefix(@Nullable Object... prefix) {
    PendingWrites pending = new PendingWrites();
    long removed = tiers.removeByPrefix(CacheKey.of(prefix).parts(), pending);
    pending.await();
    return removed;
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
      tiers.preload(memory.capacity(), loaded::addAndGet);
    }
    return loaded.get();
  }

  @Override
  public long sweep() {
    return tiers.sweep(true);
  }

  /** Runs a scheduled sweep. It never throws, which would end its schedule. */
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
  public Optional<Ttl> remainingTtl(K key) {
    return memory.remainingTtl(key);
  }

  @Override
  public CacheStats stats() {
    return parts.counters.snapshot();
  }

  @Override
  public void close() {
    if (schedule != null) {
      schedule.cancel(false);
    }
    tiers.close();
  }

  @Override
  public String toString() {
    return "ExpiringCache[" + name + "]";
  }
}
