package io.expiringcache.internal.loading;

import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.internal.store.Store;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.PinnedKey;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The loads that are running, so that callers who miss the same key share one.
 *
 * <p>A load is a future and a claim. Its first caller asks the store and then the loader, under no
 * lock. Others join it only while the claim is valid: after an invalidation, those already waiting
 * get the result, which is not kept, and later callers start anew.
 *
 * <p>A caller with many keys starts its own loads before it waits for anyone's, so two such callers
 * cannot wait for each other. A removal listener waits for nobody's: it may have interrupted the
 * saving of a load that they need.
 */
final class Loads<K, V> {
  private final ConcurrentHashMap<PinnedKey<K>, Load<K, V>> running = new ConcurrentHashMap<>();
  private final MemoryCache<K, V> memory;
  private final TieredCache<K, V> tiers;
  private final LoaderCalls calls;

  Loads(MemoryCache<K, V> memory, TieredCache<K, V> tiers, LoaderCalls calls) {
    this.memory = memory;
    this.tiers = tiers;
    this.calls = calls;
  }

  /**
   * Returns a load for each key, in order. Those that nobody else had running belong to the run.
   */
  List<Load<K, V>> startOrJoin(Collection<K> keys, Loader<K, V> loader, Run run) {
    try {
      List<Load<K, V>> loads = new ArrayList<>();
      boolean shared = loader.isShared() && !RemovalNotifier.isTelling();
      for (K key : keys) {
        loads.add(shared ? acquire(key, run) : new Load<>(memory.claim(key), run));
      }
      start(loads.stream().filter(load -> load.run == run).toList(), loader, run, shared);
      return loads;
    } catch (RuntimeException | Error e) {
      // A stack overflow can strike in our own frames. No call is safe then, but a write is.
      run.broken = true;
      running.values().stream()
          .filter(load -> load.run == run)
          .forEach(load -> fail(load, Outcome.failed(e)));
      throw e;
    }
  }

  private Load<K, V> acquire(K key, Run run) {
    while (true) {
      Load<K, V> other = running.get(new PinnedKey<>(key));
      if (other != null && other.canBeJoined()) {
        return other;
      } else if (other != null) {
        other.place.removeFrom(running);
      }
      Load<K, V> load = new Load<>(memory.claim(key), run);
      if (running.putIfAbsent(load.place, load) == null) {
        return load;
      }
      memory.release(load.claim);
    }
  }

  private void start(List<Load<K, V>> own, Loader<K, V> loader, Run run, boolean shared) {
    // Another load may have ended between the miss and the claim.
    List<Load<K, V>> absent = endCached(own, key -> loader.mayRead(key) ? memory.peek(key) : null);
    List<Claim<K>> readable =
        absent.stream()
            .map(load -> load.claim)
            .filter(claim -> loader.mayRead(claim.key()))
            .toList();
    // Two nodes that each held a key for the other would never finish, so only single keys exclude.
    Store.Intent intent =
        shared && absent.size() == 1 ? Store.Intent.LOAD_ALONE : Store.Intent.LOAD;
    Futures.whenDone(
        tiers.fetch(readable, intent, run.blocking),
        (stored, failure) ->
            callLoader(stored == null ? absent : endCached(absent, stored::get), loader, run));
  }

  /** Ends the loads whose values are at hand, and returns the rest. */
  private List<Load<K, V>> endCached(List<Load<K, V>> loads, Function<K, @Nullable V> cached) {
    List<Load<K, V>> rest = new ArrayList<>();
    for (Load<K, V> load : loads) {
      V value = cached.apply(load.key());
      if (value == null) {
        rest.add(load);
      } else {
        tiers.release(load.claim);
        end(load, Outcome.cached(value));
      }
    }
    return rest;
  }

  private void callLoader(List<Load<K, V>> loads, Loader<K, V> loader, Run run) {
    if (loads.isEmpty()) {
      run.finish();
      return;
    }
    Set<K> keys = new LinkedHashSet<>();
    loads.forEach(load -> keys.add(load.key()));
    calls.call(
        loader,
        keys,
        run,
        outcome -> {
          run.finish();
          try {
            if (outcome.failure() == null) {
              fill(loads, loader, Objects.requireNonNullElse(outcome.value(), Map.of()), run);
            } else {
              loads.forEach(load -> fail(load, outcome.asFailure()));
            }
          } catch (Throwable failure) {
            loads.forEach(load -> fail(load, Outcome.failed(failure)));
          }
        });
  }

  private void fill(
      List<Load<K, V>> loads,
      Loader<K, V> loader,
      Map<? extends K, ? extends @Nullable V> values,
      Run run) {
    PendingWrites pending = new PendingWrites();

    for (Load<K, V> load : loads) {
      V value = values.get(load.key());
      Write<K, V> fill = Write.fill(load.claim, value, calls.ttlOf(loader, value));
      if (!loader.defers(fill)) {
        tiers.write(fill, pending);
      }
    }
    pending.finish(run.blocking);
    loads.forEach(load -> end(load, Outcome.loaded(values.get(load.key()))));
  }

  private void fail(Load<K, V> load, Outcome<V> outcome) {
    tiers.release(load.claim);
    end(load, outcome);
  }

  /** Waiters hear last, so that one who retries at once finds the load gone. */
  private void end(Load<K, V> load, Outcome<V> outcome) {
    load.place.removeFrom(running);
    load.outcome.complete(outcome);
  }
}
