package io.expiringcache.internal.loading;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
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

  final SlowLoads<K, V> slow;

  public MissHandler(LoadContext<K, V> cache, SlowLoads<K, V> slow) {
    this.cache = cache;
    this.slow = slow;
  }

  public Load<V> begin(K key, Loader<K, V> rules, boolean blocking) {
    return new ManualLoad<>(key, this, new LoaderInvocation<>(cache, rules, blocking));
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
        outcomesOf(keys, own),
        outcomes -> completedFuture(valuesOf(keys, outcomes, own)),
        blocking);
  }

  private CompletableFuture<Outcome<V>> outcomeOf(K key, LoaderInvocation<K, V> own) {
    if (slow.belongsInBackground(key, own)) {
      return outcomesOf(List.of(key), own).thenApply(all -> all.get(0));
    }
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
    return load.joined == null ? load.outcome : awaitJoined(key, load, own);
  }

  /** Takes the steps of {@link #await} without its lists, since a stampede comes this way. */
  private CompletableFuture<Outcome<V>> awaitJoined(
      K key, KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    LoaderInvocation<K, V> elsewhere = mayLoadLater(load, own) ? slow.prepare(own) : null;
    return then(
        join(load.source(), own, System.nanoTime()),
        outcome ->
            adopts(key, load, outcome, own)
                ? completedFuture(outcome)
                : retry(List.of(key), own, elsewhere, true).thenApply(all -> all.get(0)),
        own.blocking);
  }

  private CompletableFuture<List<Outcome<V>>> outcomesOf(List<K> keys, LoaderInvocation<K, V> own) {
    List<KeyLoad<K, V>> loads = slow.startInBackground(keys, own);
    try {
      if (loads == null) {
        boolean mayShare = mayShare(own);
        loads = keys.stream().map(key -> own.claim(key, mayShare)).toList();
        own.run();
      }
    } catch (RuntimeException | Error e) {
      own.broken = true;
      own.abort(Outcome.failed(e));
      throw e;
    }
    return await(keys, loads, own, true);
  }

  /**
   * Yields an outcome for each key, in order. The keys are the caller's own: a loader may have
   * changed the equal ones that it was given.
   *
   * @param hasSource false for a caller who runs the source itself, and is left to where need be
   */
  CompletableFuture<List<Outcome<V>>> await(
      List<K> keys, List<KeyLoad<K, V>> loads, LoaderInvocation<K, V> own, boolean hasSource) {
    LoaderInvocation<K, V> elsewhere =
        loads.stream().anyMatch(load -> mayLoadLater(load, own)) ? slow.prepare(own) : null;
    long since = System.nanoTime();
    List<CompletableFuture<Outcome<V>>> waits =
        loads.stream()
            .map(load -> isOwn(load, own) ? load.outcome : join(load.source(), own, since))
            .toList();
    return then(
        Futures.valuesOf(waits),
        awaited -> {
          List<Outcome<V>> outcomes = new ArrayList<>(awaited);
          List<Integer> open =
              IntStream.range(0, keys.size())
                  .filter(
                      i ->
                          !isOwn(loads.get(i), own)
                              && !adopts(keys.get(i), loads.get(i), outcomes.get(i), own))
                  .boxed()
                  .toList();
          if (open.isEmpty()) {
            return completedFuture(outcomes);
          }
          return retry(pick(keys, open), own, elsewhere, hasSource)
              .thenApply(
                  more -> {
                    IntStream.range(0, open.size())
                        .forEach(i -> outcomes.set(open.get(i), more.get(i)));
                    return outcomes;
                  });
        },
        own.blocking);
  }

  private static <T> List<T> pick(List<T> all, List<Integer> indexes) {
    return indexes.stream().map(all::get).toList();
  }

  private static <K, V> boolean isOwn(KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    return load.source().invocation == own;
  }

  /** Whether this caller may have to load after it has left its thread, and its context. */
  private boolean mayLoadLater(KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    return !own.blocking
        && !isOwn(load, own)
        && (slow.hasTimeout() || load.source().mayBeOutdatedFor(load));
  }

  private CompletableFuture<List<Outcome<V>>> retry(
      List<K> keys,
      LoaderInvocation<K, V> own,
      @Nullable LoaderInvocation<K, V> elsewhere,
      boolean hasSource) {
    List<KeyLoad<K, V>> loads = elsewhere == null ? null : slow.startAlone(elsewhere, keys);
    if (loads == null) {
      return hasSource
          ? outcomesOf(keys, again(own))
          : completedFuture(Collections.nCopies(keys.size(), Outcome.discarded()));
    }
    List<CompletableFuture<Outcome<V>>> outcomes = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      cache.counters().read(keys.get(i), false);
      outcomes.add(
          loads
              .get(i)
              .outcome
              .thenApply(outcome -> outcome.isDiscarded() ? slow.contextLost() : outcome));
    }
    return Futures.valuesOf(outcomes);
  }

  private boolean mayShare(LoaderInvocation<K, V> own) {
    return own.loader.isShared() && !own.alone && !RemovalNotifier.isTelling();
  }

  private LoaderInvocation<K, V> again(LoaderInvocation<K, V> own) {
    LoaderInvocation<K, V> next = new LoaderInvocation<>(cache, own.loader, own.blocking);
    next.alone = own.alone;
    next.retried = true;
    return next;
  }

  /** Waits for another's load, if the caller blocks. */
  private CompletableFuture<Outcome<V>> join(
      KeyLoad<K, V> load, LoaderInvocation<K, V> own, long since) {
    if (load.isOpen() && !load.invocation.canBeAwaited()) {
      return completedFuture(Outcome.failed(new LoadCycleException(cache.cacheName())));
    }
    return slow.await(load, own, since);
  }

  /** Counts the read, unless another's outcome is of no use and this caller must load after all. */
  private boolean adopts(
      K key, KeyLoad<K, V> load, Outcome<V> outcome, LoaderInvocation<K, V> own) {
    if (outcome.kind() == Outcome.Kind.UNCOPYABLE || outcome.kind() == Outcome.Kind.TIMED_OUT) {
      own.alone = true;
      return false;
    }
    // Another caller's interruption says nothing about this one.
    if (((outcome.kind() == Outcome.Kind.INTERRUPTED || outcome.isDiscarded()) && own.blocking)
        || isOutdated(load, outcome)
        || (outcome.value() != null && !own.loader.accepts(outcome.value()))) {
      return false;
    }
    cache.counters().read(key, outcome.cached());
    return true;
  }

  /** A caller who came after a tag's invalidation must not get a value from before it. */
  private boolean isOutdated(KeyLoad<K, V> load, Outcome<V> outcome) {
    // The tags of a value that was found in memory are not looked up.
    return (outcome.cached() || load.source().hasUnknownTags)
        ? load.source().mayBeOutdatedFor(load)
        : outcome.kind() == Outcome.Kind.LOADED && load.source().isOutdatedFor(load);
  }

  private @Nullable V valueOf(K key, Outcome<V> outcome, LoaderInvocation<K, V> own) {
    V value = valueOrStale(key, outcome, own);
    countIfStale(outcome);
    return value;
  }

  /** A bulk read is answered whole or not at all. */
  private Map<K, V> valuesOf(List<K> keys, List<Outcome<V>> outcomes, LoaderInvocation<K, V> own) {
    Map<K, V> values = new HashMap<>();
    for (int i = 0; i < keys.size(); i++) {
      V value = valueOrStale(keys.get(i), outcomes.get(i), own);
      if (value != null) {
        values.put(keys.get(i), value);
      }
    }
    outcomes.forEach(this::countIfStale);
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
    if (outcome.failure() != null || outcome.kind() == Outcome.Kind.STALE) {
      cache.counters().count(StatsEvent.STALE_HIT);
    }
  }

  /** A caller who blocks takes the next step itself, so that what it throws is not wrapped. */
  static <T extends @Nullable Object, R> CompletableFuture<R> then(
      CompletableFuture<T> stage, Function<T, CompletableFuture<R>> next, boolean blocking) {
    return blocking ? next.apply(stage.join()) : stage.thenCompose(next);
  }
}
