package io.expiringcache.internal.loading;

import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Answers a caller's misses from loads, or from stale values where those fail. The blocking and the
 * asynchronous way differ only in how they wait.
 */
public final class Misses<K, V> {
  private final String cacheName;
  private final Loads<K, V> loads;
  private final MemoryCache<K, V> memory;
  private final StatsCounter counters;

  public Misses(
      String cacheName,
      MemoryCache<K, V> memory,
      TieredCache<K, V> tiers,
      ExpiryPolicy expiry,
      StatsCounter counters) {
    this.cacheName = cacheName;
    this.loads = new Loads<>(memory, tiers, new LoaderCalls(expiry, counters));
    this.memory = memory;
    this.counters = counters;
  }

  /** Returns the values of those keys that have one. */
  public Map<K, V> load(Collection<K> keys, Loader<K, V> loader) {
    Map<K, Outcome<V>> outcomes = new LinkedHashMap<>();
    for (Collection<K> open = keys; !open.isEmpty(); ) {
      Run run = new Run(true);
      List<K> again = new ArrayList<>();
      // By the caller's own keys: a loader may have changed the equal ones that it was given.
      Iterator<K> own = open.iterator();
      for (Load<K, V> load : loads.startOrJoin(open, loader, run)) {
        K key = own.next();
        Outcome<V> outcome = Load.await(outcomeOf(load));
        // Another caller's interruption says nothing about this one, which takes the load over.
        if (outcome.interrupted() && load.run != run) {
          again.add(key);
        } else {
          outcomes.put(key, outcome);
        }
      }
      open = again;
    }
    return values(outcomes, loader);
  }

  /** The future is the caller's own, so cancelling it harms nobody. */
  public CompletableFuture<Map<K, V>> loadAsync(Collection<K> keys, Loader<K, V> loader) {
    Map<K, CompletableFuture<Outcome<V>>> waits = new LinkedHashMap<>();
    Iterator<K> own = keys.iterator();
    loads
        .startOrJoin(keys, loader, new Run(false))
        .forEach(load -> waits.put(own.next(), outcomeOf(load)));
    return CompletableFuture.allOf(waits.values().toArray(CompletableFuture<?>[]::new))
        .thenApply(
            all -> {
              Map<K, Outcome<V>> outcomes = new LinkedHashMap<>();
              waits.forEach((key, wait) -> outcomes.put(key, wait.join()));
              return values(outcomes, loader);
            });
  }

  private CompletableFuture<Outcome<V>> outcomeOf(Load<K, V> load) {
    return load.outcome.isDone() || load.run.canBeAwaited()
        ? load.outcome
        : CompletableFuture.completedFuture(Outcome.failed(new LoadCycleException(cacheName)));
  }

  private Map<K, V> values(Map<K, Outcome<V>> outcomes, Loader<K, V> loader) {
    outcomes.forEach((key, outcome) -> counters.read(key, outcome.cached()));
    Map<K, V> values = new HashMap<>();
    int stale = 0;
    for (var each : outcomes.entrySet()) {
      V value = each.getValue().value();
      Throwable failure = each.getValue().failure();
      if (failure != null) {
        value = loader.mayRead(each.getKey()) ? staleValue(each.getKey(), failure) : null;
        if (value == null) {
          throw Failures.<RuntimeException>rethrow(failure);
        }
        stale++;
      }
      if (value != null) {
        values.put(each.getKey(), value);
      }
    }
    IntStream.range(0, stale).forEach(i -> counters.count(StatsEvent.STALE_HIT));
    return values;
  }

  /**
   * Returns what may stand in for a failed load, or null. An Error or a cycle is not covered up.
   */
  public @Nullable V staleValue(K key, Throwable failure) {
    boolean fault =
        Failures.isCausedBy(failure, Error.class)
            || Failures.isCausedBy(failure, LoadCycleException.class);
    return fault ? null : memory.fallback(key);
  }
}
