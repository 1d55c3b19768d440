package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.stats.StatsEvent;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps callers from waiting long for a slow source.
 *
 * <p>A caller cannot leave a load that runs on its own thread. So where a stale value could be
 * served instead, the load goes to another thread under the rules of a refresh, and the caller
 * waits for it as it would for anyone's. All waiting is by the system's clock, not by the ticker.
 */
public final class SlowLoads<K, V> {
  private static final long NEVER = Long.MAX_VALUE;

  private final LoadContext<K, V> cache;
  private final long staleAfter;
  private final @Nullable Executor executor;
  private final long timeout;
  private final Timeouts timeouts = new Timeouts();

  /** Either duration may be forever. */
  public SlowLoads(
      LoadContext<K, V> cache, Ttl staleIfSlow, @Nullable Executor executor, Ttl waitTimeout) {
    this.cache = cache;
    this.staleAfter = staleIfSlow.isForever() ? NEVER : staleIfSlow.toNanos();
    this.executor = staleIfSlow.isForever() ? null : executor;
    this.timeout = waitTimeout.isForever() ? NEVER : waitTimeout.toNanos();
  }

  boolean hasTimeout() {
    return timeout != NEVER;
  }

  boolean belongsInBackground(K key, LoaderInvocation<K, V> own) {
    return executor != null
        && !own.retried
        && own.heldStaleValue(key) != null
        && own.loader.mayRunInBackground()
        && !RemovalNotifier.isTelling();
  }

  /** Returns the keys' loads, or null if the caller must load as usual. */
  @Nullable List<KeyLoad<K, V>> startInBackground(List<K> keys, LoaderInvocation<K, V> own) {
    if (keys.isEmpty() || !keys.stream().allMatch(key -> belongsInBackground(key, own))) {
      return null;
    }
    LoaderInvocation<K, V> background = prepare(own);
    return background == null ? null : start(background, keys, true, requireNonNull(executor));
  }

  /** Takes the caller's context along, so it is called on the caller's thread. */
  @Nullable LoaderInvocation<K, V> prepare(LoaderInvocation<K, V> own) {
    try {
      LoaderInvocation<K, V> background =
          new LoaderInvocation<>(cache, own.loader.forRefresh(), true);
      background.background = new LoaderInvocation.Background(own, System.nanoTime());
      return background;
    } catch (RuntimeException contextCannotFollow) {
      return null;
    }
  }

  /** For a caller who has left its thread, and must load after all. */
  @Nullable List<KeyLoad<K, V>> startAlone(LoaderInvocation<K, V> prepared, List<K> keys) {
    return start(prepared, keys, false, timeouts::execute);
  }

  private @Nullable List<KeyLoad<K, V>> start(
      LoaderInvocation<K, V> background, List<K> keys, boolean shared, Executor runner) {
    try {
      List<KeyLoad<K, V>> loads = keys.stream().map(key -> background.claim(key, shared)).toList();
      if (background.first != null) {
        background.runOn(runner);
      }
      return loads;
    } catch (RuntimeException refused) {
      background.abort(Outcome.discarded());
      return null;
    }
  }

  /** Waits for a load that runs elsewhere. For a caller who blocks, the future is then complete. */
  CompletableFuture<Outcome<V>> await(KeyLoad<K, V> load, LoaderInvocation<K, V> own, long since) {
    LoaderInvocation.Background background = load.invocation.background;
    if (staleAfter >= timeout || own.heldStaleValue(load.key()) == null) {
      return awaitUpToTimeout(load, own, since);
    }
    long began = background == null ? since : background.startedAt();
    return MissHandler.then(
        endsBy(load, began, staleAfter, own.blocking),
        ended -> {
          Outcome<V> stale = ended ? null : serveStale(load, own);
          if (stale == null) {
            return awaitUpToTimeout(load, own, since);
          }
          cache.counters().count(StatsEvent.SLOW_LOAD);
          if (System.nanoTime() - began >= timeout) {
            load.overdue = true;
          }
          return CompletableFuture.completedFuture(stale);
        },
        own.blocking);
  }

  private CompletableFuture<Outcome<V>> awaitUpToTimeout(
      KeyLoad<K, V> load, LoaderInvocation<K, V> own, long since) {
    LoaderInvocation.Background background = load.invocation.background;
    boolean isOwn = background != null && background.startedFor() == own;
    boolean hasAlternative = !isOwn || own.heldStaleValue(load.key()) != null;
    return MissHandler.then(
        endsBy(load, since, hasAlternative ? timeout : NEVER, own.blocking),
        ended -> {
          if (ended) {
            return load.sharedOutcome().thenApply(outcome -> staleIfDiscarded(outcome, load, own));
          }
          cache.counters().count(StatsEvent.WAIT_TIMEOUT);
          load.overdue = true;
          return CompletableFuture.completedFuture(
              Objects.requireNonNullElseGet(serveStale(load, own), Outcome::timedOut));
        },
        own.blocking);
  }

  /** A caller who has left its thread cannot load as usual: it has the same context no longer. */
  private Outcome<V> staleIfDiscarded(
      Outcome<V> outcome, KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    return own.blocking || !outcome.isDiscarded()
        ? outcome
        : Objects.requireNonNullElseGet(serveStale(load, own), this::contextLost);
  }

  Outcome<V> contextLost() {
    return Outcome.failed(
        new IllegalStateException(
            "Cache '"
                + cache.cacheName()
                + "' has no value for this call, and could not load one on another thread, where the caller's context is missing. Copy that context in a TaskDecorator bean."));
  }

  /** The value is looked up only now, since an invalidation meanwhile rules it out. */
  private @Nullable Outcome<V> serveStale(KeyLoad<K, V> load, LoaderInvocation<K, V> own) {
    V stale = cache.serveStale(own.heldStaleValue(load.key()));
    if (stale == null) {
      return null;
    }
    load.servedStale = true;
    return Outcome.stale(stale);
  }

  private CompletableFuture<Boolean> endsBy(
      KeyLoad<K, V> load, long since, long limit, boolean blocking) {
    long left = limit == NEVER ? NEVER : limit - (System.nanoTime() - since);
    if (left <= 0 || !load.isOpen()) {
      return CompletableFuture.completedFuture(!load.isOpen());
    } else if (blocking) {
      return CompletableFuture.completedFuture(block(load.outcome, left));
    }
    return left == NEVER
        ? load.outcome.thenApply(outcome -> true)
        : timeouts.endsWithin(load.outcome, left);
  }

  private static boolean block(CompletableFuture<?> outcome, long nanos) {
    try {
      if (nanos == NEVER) {
        outcome.get();
      } else {
        outcome.get(nanos, TimeUnit.NANOSECONDS);
      }
      return true;
    } catch (TimeoutException e) {
      return false;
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

  public void close() {
    timeouts.close();
  }
}
