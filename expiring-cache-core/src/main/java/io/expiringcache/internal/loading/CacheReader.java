package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Loader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The reads that go past memory: to the store, or for many keys to a loader as well. */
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
    Predicate<V> accepts = loader::accepts;
    for (K key : all) {
      V value =
          loader.mayRead(key) && !loader.isNested(key)
              ? cache.copies().of(cache.memory().read(key, accepts))
              : null;
      if (value == null) {
        missing.add(key);
      } else {
        hits.put(key, value);
      }
    }
    if (refresher != null) {
      refresher.startAllThatAreDue(hits.keySet(), loader);
    }
    return misses.loadAll(missing, loader, blocking).thenApply(loaded -> merge(all, hits, loaded));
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
