package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Answers a caller's misses. A single key that its caller loads itself is answered here, and every
 * other case by a {@link Miss}.
 */
public final class MissHandler<K, V> {
  private final LoadContext<K, V> cache;

  public MissHandler(LoadContext<K, V> cache) {
    this.cache = cache;
  }

  public @Nullable V load(K key, Loader<K, V> loader) {
    LoaderInvocation<K, V> caller = LoaderInvocation.forCaller(cache, loader, true);
    KeyLoad<K, V> load = start(key, caller);
    if (load == null || load.joined != null) {
      return valueOf(key, new Miss<>(caller, null).outcomeOf(key, load).join(), caller);
    }
    return load.isOpen() ? null : valueOf(key, load.outcome(), caller);
  }

  /** The future is the caller's own, so cancelling it harms nobody. */
  public CompletableFuture<@Nullable V> loadAsync(K key, Loader<K, V> loader) {
    LoaderInvocation<K, V> caller = LoaderInvocation.forCaller(cache, loader, false);
    KeyLoad<K, V> load = start(key, caller);
    if (load != null && !load.isOpen() && load.outcome().failure() == null) {
      return completedFuture(valueOf(key, load.outcome(), caller));
    }
    CompletableFuture<@Nullable V> answer = new CompletableFuture<>();
    Futures.relay(
        new Miss<>(caller, answer)
            .outcomeOf(key, load)
            .thenApply(outcome -> valueOf(key, outcome, caller)),
        answer);
    return answer;
  }

  public @Nullable V staleAfter(Throwable failure, K key, Loader<K, V> loader) {
    Outcome<V> stale =
        cache.stale().afterFailure(key, LoaderInvocation.forCaller(cache, loader, false), failure);
    return stale == null ? null : counted(stale).value();
  }

  /** Yields the values of those keys that have one. For a caller who blocks, it throws instead. */
  CompletableFuture<Map<K, V>> loadAll(List<K> keys, Loader<K, V> loader, boolean blocking) {
    LoaderInvocation<K, V> caller = LoaderInvocation.forCaller(cache, loader, blocking);
    if (blocking) {
      return completedFuture(
          valuesOf(keys, new Miss<>(caller, null).outcomesOf(keys).join(), caller));
    }
    CompletableFuture<Map<K, V>> answer = new CompletableFuture<>();
    Futures.relay(
        new Miss<>(caller, answer)
            .outcomesOf(keys)
            .thenApply(outcomes -> valuesOf(keys, outcomes, caller)),
        answer);
    return answer;
  }

  /** Returns null if the load may belong in the background. */
  private @Nullable KeyLoad<K, V> start(K key, LoaderInvocation<K, V> caller) {
    if (Miss.mayMove(key, caller)) {
      return null;
    }
    try {
      KeyLoad<K, V> load = caller.claim(key, Miss.mayShare(caller.loader));
      caller.run();
      return load;
    } catch (RuntimeException | Error e) {
      // A stack overflow can strike in our own frames. No call is safe then, but a write is.
      caller.broken = true;
      caller.abort(Outcome.failed(e));
      throw e;
    }
  }

  private @Nullable V valueOf(K key, Outcome<V> outcome, LoaderInvocation<K, V> caller) {
    return counted(orStale(key, outcome, caller)).value();
  }

  /** A bulk read is answered whole or not at all. */
  private Map<K, V> valuesOf(
      List<K> keys, List<Outcome<V>> outcomes, LoaderInvocation<K, V> caller) {
    List<Outcome<V>> answers = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      answers.add(orStale(keys.get(i), outcomes.get(i), caller));
    }
    Map<K, V> values = new HashMap<>();
    for (int i = 0; i < keys.size(); i++) {
      V value = counted(answers.get(i)).value();
      if (value != null) {
        values.put(keys.get(i), value);
      }
    }
    return values;
  }

  /** Throws the load's failure, unless a stale value may be served instead. */
  private Outcome<V> orStale(K key, Outcome<V> outcome, LoaderInvocation<K, V> caller) {
    Throwable failure = outcome.failure();
    Outcome<V> answer =
        failure == null ? outcome : cache.stale().afterFailure(key, caller, failure);
    if (answer == null) {
      throw Failures.<RuntimeException>rethrow(requireNonNull(failure));
    }
    return answer;
  }

  private Outcome<V> counted(Outcome<V> answer) {
    if (answer.kind() == Outcome.Kind.EXPIRED) {
      cache.counters().count(StatsEvent.STALE_HIT);
    }
    return answer;
  }
}
