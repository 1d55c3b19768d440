package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The reads that need more than a look at memory: a loader's rules, a refresh or the store. */
public final class CacheReader<K, V> {
  private final LoadContext<K, V> cache;
  private final MissHandler<K, V> misses;
  private final @Nullable Refresher<K, V> refresher;

  public CacheReader(
      LoadContext<K, V> cache, MissHandler<K, V> misses, @Nullable Refresher<K, V> refresher) {
    this.cache = cache;
    this.misses = misses;
    this.refresher = refresher;
  }

  public boolean awaitsRefresh(K key) {
    return refresher != null && refresher.awaitsRefresh(key);
  }

  /** Whether a read of the key may now start a load on another thread. */
  public boolean mayLoadInBackground(K key) {
    return awaitsRefresh(key)
        || (cache.patience().executor() != null && cache.memory().staleValue(key) != null);
  }

  public boolean isNested(K key, Loader<K, V> loader) {
    return LoaderInvocation.isNested(cache, key, loader, loader.scope());
  }

  /** Returns the live value in memory, if the caller may have it, and starts its refresh if due. */
  public @Nullable V getAndRefresh(K key, Loader<K, V> loader) {
    V value = getFromMemory(key, loader);
    if (value != null && refresher != null) {
      refresher.startIfDue(key, loader);
    }
    return value;
  }

  /** Only a refresh runs while its key has a live value, so other reads need not ask who calls. */
  private @Nullable V getFromMemory(K key, Loader<K, V> loader) {
    return !loader.mayRead(key) || (awaitsRefresh(key) && isNested(key, loader))
        ? null
        : cache.copies().of(cache.memory().read(key, loader::accepts));
  }

  /** Goes on after a miss in memory, for a caller who will not load. */
  public CompletableFuture<@Nullable V> getFromStore(K key, boolean blocking) {
    return cache.tiers().hasStoredValues()
        ? cache
            .tiers()
            .fetch(List.of(key), blocking)
            .thenApply(found -> counted(key, cache.copies().of(found.get(key))))
        : CompletableFuture.completedFuture(counted(key, null));
  }

  private @Nullable V counted(K key, @Nullable V value) {
    cache.counters().read(key, value != null);
    return value;
  }

  /** Yields the keys that have a value, in the order given. */
  public CompletableFuture<Map<K, V>> getAll(
      Iterable<? extends K> keys, Loader<K, V> loader, boolean blocking) {
    Set<K> all = new LinkedHashSet<>();
    keys.forEach(key -> all.add(requireNonNull(key, "key")));
    Map<K, V> hits = new HashMap<>();
    List<K> missing = new ArrayList<>();

    for (K key : all) {
      V value = getFromMemory(key, loader);
      if (value == null) {
        missing.add(key);
      } else {
        hits.put(key, value);
      }
    }
    if (refresher != null) {
      refresher.startAllThatAreDue(hits.keySet(), loader);
    }
    CompletableFuture<Map<K, V>> loading = misses.loadAll(missing, loader, blocking);
    return Futures.cancelling(loading, loading.thenApply(loaded -> merge(all, hits, loaded)));
  }

  private Map<K, V> merge(Set<K> order, Map<K, V> hits, Map<K, V> loaded) {
    Map<K, V> values = new LinkedHashMap<>();
    for (K key : order) {
      V value = hits.getOrDefault(key, loaded.get(key));
      if (value != null) {
        values.put(key, value);
      }
    }
    return values;
  }
}
