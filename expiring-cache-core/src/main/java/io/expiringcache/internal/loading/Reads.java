package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.store.Store;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Every way of reading a cache: from memory, then from the store, then from a loader. */
public final class Reads<K, V> {
  private final MemoryCache<K, V> memory;
  private final TieredCache<K, V> tiers;
  private final Misses<K, V> misses;
  private final @Nullable Refreshes<K, V> refreshes;
  private final StatsCounter counters;

  public Reads(
      MemoryCache<K, V> memory,
      TieredCache<K, V> tiers,
      Misses<K, V> misses,
      @Nullable Refreshes<K, V> refreshes,
      StatsCounter counters) {
    this.memory = memory;
    this.tiers = tiers;
    this.misses = misses;
    this.refreshes = refreshes;
    this.counters = counters;
  }

  /** Goes on after a miss in memory, for a caller who will not load. */
  public CompletableFuture<@Nullable V> fetch(K key, boolean blocking) {
    if (!tiers.hasStore()) {
      counters.read(key, false);
      return CompletableFuture.completedFuture(null);
    }
    return tiers.fetch(List.of(key), blocking).thenApply(found -> counted(key, found.get(key)));
  }

  /** Goes on after a miss in memory, for a caller who will compute the value under this claim. */
  public CompletableFuture<@Nullable V> fetchClaimed(Claim<K> claim, boolean blocking) {
    return tiers
        .fetch(List.of(claim), Store.Intent.LOAD, blocking)
        .thenApply(found -> counted(claim.key(), found.get(claim.key())));
  }

  private @Nullable V counted(K key, @Nullable V value) {
    counters.read(key, value != null);
    return value;
  }

  public boolean isRefreshDue(K key) {
    return refreshes != null && refreshes.isDue(key);
  }

  /** To be called after a hit by a caller who has a loader. */
  public void refreshIfDue(K key, Supplier<Loader<K, V>> loader) {
    if (refreshes != null) {
      refreshes.startIfDue(List.of(key), loader);
    }
  }

  /** Returns the keys that have a value, in the order given. */
  public Map<K, V> getAll(Iterable<? extends K> keys, Loader<K, V> loader) {
    Split split = new Split(keys, loader);
    return split.mergedWith(misses.load(split.missing, loader));
  }

  public CompletableFuture<Map<K, V>> getAllAsync(Iterable<? extends K> keys, Loader<K, V> loader) {
    Split split = new Split(keys, loader);
    return misses.loadAsync(split.missing, loader).thenApply(split::mergedWith);
  }

  /** For a caller who ran the loader itself: returns what may stand in for its failure, or null. */
  public @Nullable V serveStale(K key, Throwable failure) {
    V value = misses.staleValue(key, failure);
    if (value != null) {
      counters.count(StatsEvent.STALE_HIT);
    }
    return value;
  }

  /** Some keys, sorted into those that memory has and the rest. */
  private final class Split {
    private final Set<K> all = new LinkedHashSet<>();
    private final Map<K, V> hits = new HashMap<>();
    private final List<K> missing = new ArrayList<>();

    Split(Iterable<? extends K> keys, Loader<K, V> loader) {
      keys.forEach(key -> all.add(requireNonNull(key, "key")));
      for (K key : all) {
        V value = loader.mayRead(key) ? memory.read(key) : null;
        if (value == null) {
          missing.add(key);
        } else {
          hits.put(key, value);
        }
      }
      if (refreshes != null) {
        refreshes.startIfDue(hits.keySet(), loader::forRefresh);
      }
    }

    Map<K, V> mergedWith(Map<K, V> loaded) {
      Map<K, V> values = new LinkedHashMap<>();
      for (K key : all) {
        V value = hits.getOrDefault(key, loaded.get(key));
        if (value != null) {
          values.put(key, value);
        }
      }
      return values;
    }
  }
}
