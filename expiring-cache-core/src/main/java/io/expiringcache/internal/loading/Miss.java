package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One caller's missing keys, until each has an outcome: from its own load, from another caller's,
 * or from a stale value. The blocking and the asynchronous way differ only in how they wait.
 *
 * <p>A caller joins another's load only while its claim is valid: after an invalidation, those
 * already waiting get the result, which is not kept, and later callers start anew. A caller with
 * many keys starts its own loads before it waits for anyone's, so two such callers cannot wait for
 * each other. A removal listener waits for nobody's: it may have interrupted the saving of a load
 * that they need.
 *
 * <p>A caller cannot leave a load that runs on its own thread. So where a stale value could be
 * served instead, the load goes to the background, and the caller waits for it as for anyone's.
 */
final class Miss<K, V> {
  private final LoadContext<K, V> cache;
  private final LoaderInvocation<K, V> caller;
  private final Thread thread = Thread.currentThread();

  /** What an asynchronous caller holds. Null for one who blocks. */
  private final @Nullable CompletableFuture<?> answer;

  /** An asynchronous caller's loader, with the context of the thread that it is about to leave. */
  private @Nullable Loader<K, V> forRetry;

  /** Set once that loader has been asked for, which only the caller's own thread may do. */
  private boolean hasLeft;

  /** Set if another's load would only end in the same way again. */
  private boolean alone;

  /** Set if a retry must not run on the thread that has ended the wait. */
  private boolean mustMove;

  Miss(LoaderInvocation<K, V> caller, @Nullable CompletableFuture<?> answer) {
    this.cache = caller.cache;
    this.caller = caller;
    this.answer = answer;
  }

  static <K, V> boolean mayMove(K key, LoaderInvocation<K, V> caller) {
    return caller.cache.patience().executor() != null
        && caller.cache.stale().heldForWaiter(key, caller) != null
        && !RemovalNotifier.isTelling();
  }

  static boolean mayShare(Loader<?, ?> loader) {
    return loader.isShared() && !RemovalNotifier.isTelling();
  }

  /** The load is null unless it has been claimed. */
  CompletableFuture<Outcome<V>> outcomeOf(K key, @Nullable KeyLoad<K, V> load) {
    List<K> keys = List.of(key);
    return (load == null ? outcomesOf(keys) : await(keys, List.of(load)))
        .thenApply(outcomes -> outcomes.get(0));
  }

  CompletableFuture<List<Outcome<V>>> outcomesOf(List<K> keys) {
    List<KeyLoad<K, V>> loads = null;
    if (!keys.isEmpty() && keys.stream().allMatch(key -> mayMove(key, caller))) {
      Executor executor = requireNonNull(cache.patience().executor());
      loads = startInBackground(keys, standIn(Loader.Reason.STALE_IF_SLOW), true, executor);
    }
    return await(keys, loads != null ? loads : startHere(keys, caller));
  }

  private @Nullable Loader<K, V> standIn(Loader.Reason reason) {
    try {
      return caller.loader.forBackground(reason);
    } catch (RuntimeException contextCannotFollow) {
      return null;
    }
  }

  private List<KeyLoad<K, V>> startHere(List<K> keys, LoaderInvocation<K, V> own) {
    try {
      boolean shared = !alone && mayShare(own.loader);
      List<KeyLoad<K, V>> loads = keys.stream().map(key -> own.claim(key, shared)).toList();
      own.run();
      return loads;
    } catch (RuntimeException | Error e) {
      own.broken = true;
      own.abort(Outcome.failed(e));
      throw e;
    }
  }

  /** Returns null if the loads cannot go there. */
  private @Nullable List<KeyLoad<K, V>> startInBackground(
      List<K> keys, @Nullable Loader<K, V> loader, boolean shared, Executor executor) {
    if (loader == null) {
      return null;
    }
    var background = new LoaderInvocation<>(cache, loader, LoaderInvocation.Role.BACKGROUND, null);
    background.startedOn = thread;
    background.startedAtNanoTime = System.nanoTime();
    try {
      List<KeyLoad<K, V>> loads = keys.stream().map(key -> background.claim(key, shared)).toList();
      if (background.first != null) {
        background.openLoads().forEach(this::countInBackground);
        background.runOn(background.watchedOn(executor));
      }
      return loads;
    } catch (RuntimeException refused) {
      background.discard();
      return null;
    } catch (Error unstarted) {
      background.discard();
      throw unstarted;
    }
  }

  private void countInBackground(KeyLoad<K, V> load) {
    Object attachment = cache.claims().attachTo(load.key(), OverlappingLoads::new);
    if (attachment != null) {
      OverlappingLoads others = OverlappingLoads.of(attachment);
      others.countInBackground(1);
      load.onEnd(() -> others.countInBackground(-1));
    }
  }

  /**
   * Yields an outcome for each key, in order. The keys are the caller's own: a loader may have
   * changed the equal ones that it was given.
   */
  private CompletableFuture<List<Outcome<V>>> await(List<K> keys, List<KeyLoad<K, V>> loads) {
    if (answer != null && !hasLeft && !loads.stream().allMatch(Miss::ranHere)) {
      hasLeft = true;
      forRetry = standIn(Loader.Reason.RETRY);
    }
    long since = System.nanoTime();
    List<CompletableFuture<Outcome<V>>> waits = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      KeyLoad<K, V> load = loads.get(i);
      waits.add(ranHere(load) ? outcomeOfOwn(load) : join(keys.get(i), load, since));
    }
    return then(Futures.valuesOf(waits), outcomes -> adoptOrRetry(keys, loads, outcomes));
  }

  private static boolean ranHere(KeyLoad<?, ?> load) {
    return load.joined == null && !load.invocation.isInBackground();
  }

  private CompletableFuture<Outcome<V>> outcomeOfOwn(KeyLoad<K, V> load) {
    if (answer == null) {
      return completedFuture(load.isOpen() ? Outcome.loaded(null, false) : load.outcome());
    }
    CompletableFuture<Outcome<V>> outcome = new CompletableFuture<>();
    load.onEnd(() -> outcome.complete(load.outcome()));
    return outcome;
  }

  /** Waits for a load that runs elsewhere, unless that would wait for this caller. */
  private CompletableFuture<Outcome<V>> join(K key, KeyLoad<K, V> own, long since) {
    LoaderInvocation<K, V> running = own.source().invocation;
    Runnable eraseWait = running.recordWait(own.source().isOpen() ? caller.outer() : null);
    if (eraseWait == null) {
      return completedFuture(Outcome.failed(new LoadCycleException(cache.cacheName())));
    }
    CompletableFuture<Outcome<V>> outcome;
    try {
      long began = running.isInBackground() ? running.startedAtNanoTime : since;
      outcome = awaitUpToStaleAfter(key, own, began, since);
    } catch (RuntimeException | Error interrupted) {
      eraseWait.run();
      throw interrupted;
    }
    return outcome.whenComplete((ended, cancelled) -> eraseWait.run());
  }

  private CompletableFuture<Outcome<V>> awaitUpToStaleAfter(
      K key, KeyLoad<K, V> own, long began, long since) {
    Patience patience = cache.patience();
    if (patience.staleAfter() >= patience.timeout() || !hasStaleValue(key)) {
      return awaitUpToTimeout(key, own, since);
    }
    return then(
        awaitUntil(own, began, patience.staleAfter()),
        end -> {
          Outcome<V> stale =
              end == Waits.End.LOAD
                  ? null
                  : cache.stale().whileLoading(key, caller, own.source().invocation, thread);
          if (stale == null) {
            return end == Waits.End.CLOSE
                ? completedFuture(afterClosing(key))
                : awaitUpToTimeout(key, own, since);
          }
          cache.counters().count(StatsEvent.SLOW_LOAD);
          if (System.nanoTime() - began >= patience.timeout()) {
            own.source().overdue = true;
          }
          return completedFuture(stale);
        });
  }

  private CompletableFuture<Outcome<V>> awaitUpToTimeout(K key, KeyLoad<K, V> own, long since) {
    boolean hasAlternative = own.joined != null || hasStaleValue(key);
    long limit = hasAlternative ? cache.patience().timeout() : Waits.NO_LIMIT;
    if (limit != Waits.NO_LIMIT) {
      own.source().noteWait(since);
    }
    return awaitUntil(own, since, limit)
        .thenApply(
            end ->
                switch (end) {
                  case LOAD -> afterLoad(key, own);
                  case LIMIT -> afterTimeout(key, own);
                  case CLOSE -> afterClosing(key);
                });
  }

  private CompletableFuture<Waits.End> awaitUntil(KeyLoad<K, V> own, long since, long limit) {
    long left = limit == Waits.NO_LIMIT ? limit : limit - (System.nanoTime() - since);
    return cache.waits().await(own.source(), left, answer);
  }

  private Outcome<V> afterLoad(K key, KeyLoad<K, V> own) {
    Outcome<V> outcome = own.source().sharedOutcome();
    if (outcome.kind() == Outcome.Kind.UNCOPYABLE && own.joined == null) {
      outcome = own.outcome();
    } else if (outcome.kind() == Outcome.Kind.DISCARDED && answer != null) {
      // A caller who has left its thread cannot load as usual: its context is gone.
      Outcome<V> stale = cache.stale().afterWaiting(key, caller);
      return stale != null ? stale : own.joined != null ? outcome : contextLost();
    }
    if (outcome.stale()) {
      cache.stale().noteGiven(key, caller);
    }
    return outcome;
  }

  private Outcome<V> afterTimeout(K key, KeyLoad<K, V> own) {
    cache.counters().count(StatsEvent.WAIT_TIMEOUT);
    own.source().overdue = true;
    Outcome<V> stale = cache.stale().afterWaiting(key, caller);
    return stale != null ? stale : Outcome.of(Outcome.Kind.TIMED_OUT);
  }

  private Outcome<V> afterClosing(K key) {
    Outcome<V> stale = cache.stale().afterWaiting(key, caller);
    return stale != null ? stale : answer == null ? Outcome.of(Outcome.Kind.TIMED_OUT) : closed();
  }

  private boolean hasStaleValue(K key) {
    return cache.stale().heldForWaiter(key, caller) != null;
  }

  private CompletableFuture<List<Outcome<V>>> adoptOrRetry(
      List<K> keys, List<KeyLoad<K, V>> loads, List<Outcome<V>> awaited) {
    List<Integer> open = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      if (ranHere(loads.get(i))) {
        continue;
      }
      if (adopts(loads.get(i), awaited.get(i))) {
        cache.counters().read(keys.get(i), awaited.get(i).cached());
      } else {
        mustMove |= awaited.get(i).kind() != Outcome.Kind.UNCOPYABLE;
        open.add(i);
      }
    }
    if (open.isEmpty()) {
      return completedFuture(awaited);
    }
    return retry(open.stream().map(keys::get).toList())
        .thenApply(
            more -> {
              List<Outcome<V>> outcomes = new ArrayList<>(awaited);
              IntStream.range(0, open.size()).forEach(i -> outcomes.set(open.get(i), more.get(i)));
              return outcomes;
            });
  }

  /** False if the outcome of a load that ran elsewhere is of no use, and the caller must load. */
  private boolean adopts(KeyLoad<K, V> own, Outcome<V> outcome) {
    Outcome.Kind kind = outcome.kind();
    Throwable failure = outcome.failure();
    boolean refused = own.joined != null && failure != null && caller.loader.isRefusal(failure);
    if (refused || kind == Outcome.Kind.TIMED_OUT || kind == Outcome.Kind.UNCOPYABLE) {
      alone = true;
      return false;
    } else if (kind == Outcome.Kind.DISCARDED || kind == Outcome.Kind.INTERRUPTED) {
      // If the context is missing for all waiters, sharing would let them find out one at a time.
      alone |= kind == Outcome.Kind.DISCARDED && answer != null;
      // Another thread's interruption says nothing about this one.
      return own.joined == null && answer != null;
    }
    V value = outcome.value();
    return own.joined == null
        || !(isOutdated(own, outcome) || (value != null && !caller.loader.accepts(value)));
  }

  /** A caller who came after a tag's invalidation must not get a value from before it. */
  private boolean isOutdated(KeyLoad<K, V> own, Outcome<V> outcome) {
    // The tags of a value that was found in memory are not looked up.
    return (outcome.cached() || own.source().hasUnknownTags)
        ? own.source().mayBeOutdatedFor(own)
        : outcome.kind() == Outcome.Kind.LOADED && own.source().isOutdatedFor(own);
  }

  /** An asynchronous caller is on another's thread by now, whose context it must not load with. */
  private CompletableFuture<List<Outcome<V>>> retry(List<K> keys) {
    if (answer == null || (forRetry == caller.loader && !mustMove)) {
      var again = new LoaderInvocation<>(cache, caller.loader, caller.role, caller.outer());
      return await(keys, startHere(keys, again));
    }
    CompletableFuture<?> callers = answer;
    CompletableFuture<Boolean> dropped = new CompletableFuture<>();
    Executor whileWanted =
        task -> cache.threads().load(task, callers, () -> dropped.complete(true));
    List<KeyLoad<K, V>> loads =
        startInBackground(keys, forRetry, !alone && mayShare(caller.loader), whileWanted);
    if (loads == null) {
      return completedFuture(
          Collections.nCopies(keys.size(), forRetry == null ? contextLost() : closed()));
    }
    Futures.whenDone(dropped, (yes, never) -> loads.get(0).invocation.discard());
    return await(keys, loads);
  }

  private Outcome<V> contextLost() {
    return unanswered(
        "could not load one on another thread, where the caller's context is missing. Copy that"
            + " context in a TaskDecorator bean.");
  }

  private Outcome<V> closed() {
    return unanswered("was closed while the call waited for a load.");
  }

  private Outcome<V> unanswered(String reason) {
    return Outcome.failed(
        new IllegalStateException(
            "Cache '" + cache.cacheName() + "' has no value for this call, and " + reason));
  }

  /** A caller who blocks takes the next step itself, so that what it throws is not wrapped. */
  private <T, R> CompletableFuture<R> then(
      CompletableFuture<T> stage, Function<T, CompletableFuture<R>> next) {
    return answer == null ? next.apply(stage.join()) : stage.thenCompose(next);
  }
}
