package io.expiringcache.internal.loading;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Failures;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Answers a caller's misses: from its own loads, from those of other callers, or from stale values
 * where they fail. The blocking and the asynchronous way differ only in how they wait.
 *
 * <p>A caller joins another's load only while its claim is valid: after an invalidation, those
 * already waiting get the result, which is not kept, and later callers start anew. A caller with
 * many keys starts its own loads before it waits for anyone's, so two such callers cannot wait for
 * each other. A removal listener waits for nobody's: it may have interrupted the saving of a load
 * that they need.
 */
public final class MissHandler<K, V> {
  private final LoadContext<K, V> cache;

  public MissHandler(LoadContext<K, V> cache) {
    this.cache = cache;
  }

  public Load<V> begin(K key, Loader<K, V> rules, boolean blocking) {
    return new ManualLoad<>(key, new LoaderInvocation<>(cache, rules, blocking));
  }

  public @Nullable V load(K key, Loader<K, V> loader) {
    LoaderInvocation<K, V> own = new LoaderInvocation<>(cache, loader, true);
    return valueOf(key, outcomeOf(key, own).join(), own);
  }

  /** The future is the caller's own, so cancelling it harms nobody. */
  public CompletableFuture<@Nullable V> loadAsync(K key, Loader<K, V> loader) {
    LoaderInvocation<K, V> own = new LoaderInvocation<>(cache, loader, false);
    return outcomeOf(key, own).thenApply(outcome -> valueOf(key, outcome, own));
  }

  /** Yields the values of those keys that have one. For a caller who blocks, it throws instead. */
  public CompletableFuture<Map<K, V>> loadAll(List<K> keys, Loader<K, V> loader, boolean blocking) {
    LoaderInvocation<K, V> own = new LoaderInvocation<>(cache, loader, blocking);
    return then(
        outcomesOf(keys, own), outcomes -> completedFuture(valuesOf(outcomes, own)), blocking);
  }

  private CompletableFuture<Outcome<V>> outcomeOf(K key, LoaderInvocation<K, V> own) {
    KeyLoad<K, V> load;
    try {
      load = own.claim(key, mayShare(own));
      own.run();
    } catch (RuntimeException | Error e) {
      // A stack overflow can strike in our own frames. No call is safe then, but a write is.
      own.broken = true;
      own.abort(Outcome.failed(e));
      throw e;
    }
    return load.invocation == own
        ? load.outcome
        : then(
            join(load, own),
            outcome ->
                adopts(key, outcome, own) ? completedFuture(outcome) : outcomeOf(key, again(own)),
            own.blocking);
  }

  private CompletableFuture<Map<K, Outcome<V>>> outcomesOf(
      List<K> keys, LoaderInvocation<K, V> own) {
    List<KeyLoad<K, V>> loads;
    try {
      boolean mayShare = mayShare(own);
      loads = keys.stream().map(key -> own.claim(key, mayShare)).toList();
      own.run();
    } catch (RuntimeException | Error e) {
      own.broken = true;
      own.abort(Outcome.failed(e));
      throw e;
    }
    List<CompletableFuture<Outcome<V>>> waits =
        loads.stream()
            .map(load -> load.invocation == own ? load.outcome : join(load, own))
            .toList();
    return then(
        CompletableFuture.allOf(waits.toArray(CompletableFuture<?>[]::new)),
        all -> {
          Map<K, Outcome<V>> outcomes = new LinkedHashMap<>();
          List<K> open = new ArrayList<>();
          // By the caller's own keys: a loader may have changed the equal ones that it was given.
          for (int i = 0; i < keys.size(); i++) {
            Outcome<V> outcome = waits.get(i).join();
            outcomes.put(keys.get(i), outcome);
            if (loads.get(i).invocation != own && !adopts(keys.get(i), outcome, own)) {
              open.add(keys.get(i));
            }
          }
          return open.isEmpty()
              ? completedFuture(outcomes)
              : outcomesOf(open, again(own))
                  .thenApply(
                      more -> {
                        outcomes.putAll(more);
                        return outcomes;
                      });
        },
        own.blocking);
  }

  private boolean mayShare(LoaderInvocation<K, V> own) {
    return own.loader.isShared() && !own.alone && !RemovalNotifier.isTelling();
  }

  private LoaderInvocation<K, V> again(LoaderInvocation<K, V> own) {
    LoaderInvocation<K, V> next = new LoaderInvocation<>(cache, own.loader, own.blocking);
    next.alone = own.alone;
    return next;
  }

  /** Waits for another's load, if the caller blocks. */
  private CompletableFuture<Outcome<V>> join(KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    if (load.isOpen() && !load.invocation.canBeAwaited()) {
      return completedFuture(Outcome.failed(new LoadCycleException(cache.cacheName())));
    } else if (own.blocking) {
      await(load.outcome);
    }
    return load.sharedOutcome();
  }

  /** Counts the read, unless another's outcome is of no use and this caller must load after all. */
  private boolean adopts(K key, Outcome<V> outcome, LoaderInvocation<K, V> own) {
    if (outcome.kind() == Outcome.Kind.UNCOPYABLE) {
      own.alone = true;
      return false;
    }
    // Another caller's interruption says nothing about this one.
    if ((outcome.kind() == Outcome.Kind.INTERRUPTED && own.blocking)
        || (outcome.value() != null && !own.loader.accepts(outcome.value()))) {
      return false;
    }
    cache.counters().read(key, outcome.cached());
    return true;
  }

  private @Nullable V valueOf(K key, Outcome<V> outcome, LoaderInvocation<K, V> own) {
    V value = valueOrStale(key, outcome, own);
    countIfStale(outcome);
    return value;
  }

  /** A bulk read is answered whole or not at all. */
  private Map<K, V> valuesOf(Map<K, Outcome<V>> outcomes, LoaderInvocation<K, V> own) {
    Map<K, V> values = new HashMap<>();
    outcomes.forEach(
        (key, outcome) -> {
          V value = valueOrStale(key, outcome, own);
          if (value != null) {
            values.put(key, value);
          }
        });
    outcomes.values().forEach(this::countIfStale);
    return values;
  }

  private @Nullable V valueOrStale(K key, Outcome<V> outcome, LoaderInvocation<K, V> own) {
    Throwable failure = outcome.failure();
    if (failure == null) {
      return outcome.value();
    }
    V stale = own.staleValue(key, failure);
    if (stale == null) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
    return stale;
  }

  private void countIfStale(Outcome<V> outcome) {
    if (outcome.failure() != null) {
      cache.counters().count(StatsEvent.STALE_HIT);
    }
  }

  /** A caller who blocks takes the next step itself, so that what it throws is not wrapped. */
  private static <T extends @Nullable Object, R> CompletableFuture<R> then(
      CompletableFuture<T> stage, Function<T, CompletableFuture<R>> next, boolean blocking) {
    return blocking ? next.apply(stage.join()) : stage.thenCompose(next);
  }

  private static void await(CompletableFuture<?> outcome) {
    try {
      outcome.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      CancellationException cancelled =
          new CancellationException("Interrupted while waiting for a load");
      cancelled.initCause(e);
      throw cancelled;
    } catch (ExecutionException e) {
      throw new IllegalStateException("An outcome is never exceptional", e);
    }
  }
}
