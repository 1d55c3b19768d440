package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.expiry.Freshness;
import io.expiringcache.internal.memory.Memory;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.stats.Counters;
import io.expiringcache.internal.stats.Event;
import io.expiringcache.internal.support.Futures;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The loads that are running, so that callers who miss the same key share one.
 *
 * <p>A load is a future and a claim; its loader runs on the first caller's thread, under no lock.
 * Callers join it only while the claim is valid. After an invalidation, those already waiting get
 * the result, which is not kept, and later callers start anew. A blocking get is an asynchronous
 * one that waits.
 */
public final class Loads<K, V> {
  private final ConcurrentHashMap<K, Load<K, V>> running = new ConcurrentHashMap<>();
  private final String cacheName;
  private final Memory<K, V> memory;
  private final Freshness freshness;
  private final Counters counters;

  public Loads(String cacheName, Memory<K, V> memory, Freshness freshness, Counters counters) {
    this.cacheName = cacheName;
    this.memory = memory;
    this.freshness = freshness;
    this.counters = counters;
  }

  /** The future is the caller's own, so cancelling it harms nobody. */
  public CompletableFuture<@Nullable V> loadAsync(K key, Loader<K, V> loader) {
    CompletableFuture<@Nullable V> result = new CompletableFuture<>();
    Load<K, V> load = startOrJoin(key, loader, new Run());
    if (load.run.canBeAwaited()) {
      Futures.whenDone(load.outcome, (outcome, never) -> requireNonNull(outcome).complete(result));
    } else {
      result.completeExceptionally(new LoadCycleException(cacheName));
    }
    return result;
  }

  public @Nullable V load(K key, Loader<K, V> loader) {
    while (true) {
      Run run = new Run();
      Load<K, V> load = startOrJoin(key, loader, run);
      if (!load.run.canBeAwaited()) {
        throw new LoadCycleException(cacheName);
      }
      Outcome<V> outcome = load.await();
      // Another caller's interruption says nothing about this one, which takes the load over.
      if (load.run == run || !outcome.interrupted()) {
        return outcome.getOrThrow();
      }
    }
  }

  private Load<K, V> startOrJoin(K key, Loader<K, V> loader, Run run) {
    try {
      Load<K, V> load = acquire(key, run);
      if (load.run == run) {
        call(load, loader);
      }
      return load;
    } catch (Error e) {
      // A stack overflow can strike in our own frames. No call is safe here, but a write is.
      run.broken = true;
      throw e;
    }
  }

  /** Returns the key's load. If it belongs to the given run, the caller must end it. */
  private Load<K, V> acquire(K key, Run run) {
    while (true) {
      Load<K, V> other = running.get(key);
      if (other != null && other.canBeJoined()) {
        return other;
      }
      Load<K, V> load = new Load<>(memory.claim(key), run);
      if (other == null
          ? running.putIfAbsent(key, load) == null
          : running.replace(key, other, load)) {
        return load;
      }
      memory.release(load.claim);
    }
  }

  private void call(Load<K, V> load, Loader<K, V> loader) {
    // Another load may have ended between the miss and the claim.
    V present = memory.peek(load.key());
    if (present != null) {
      end(load, Outcome.of(present));
      return;
    }
    long start = freshness.now();
    CompletionStage<? extends @Nullable V> stage;
    try {
      stage =
          requireNonNull(
              load.run.call(() -> loader.load(load.key())), "The loader returned no future");
    } catch (Throwable failure) {
      loaded(load, loader, Outcome.thrown(failure), start);
      return;
    }
    Futures.whenDone(
        stage,
        (value, failure) ->
            loaded(
                load,
                loader,
                failure == null ? Outcome.of(value) : Outcome.failed(failure),
                start));
  }

  private void loaded(Load<K, V> load, Loader<K, V> loader, Outcome<V> outcome, long start) {
    counters.count(
        outcome.failure() == null ? Event.LOAD : Event.LOAD_FAILURE, freshness.now() - start);
    Outcome<V> result = outcome;
    try {
      V value = outcome.value();
      if (value != null) {
        memory.apply(Write.fill(load.claim, value, loader.ttlOf(value, freshness.usualTtl())));
      }
    } catch (Throwable failure) {
      result = Outcome.failed(failure);
    }
    end(load, result);
  }

  /** Waiters hear last, so that one who retries at once finds the load gone. */
  private void end(Load<K, V> load, Outcome<V> outcome) {
    try {
      memory.release(load.claim);
      running.remove(load.key(), load);
      load.run.finish();
    } finally {
      load.outcome.complete(outcome);
    }
  }
}
