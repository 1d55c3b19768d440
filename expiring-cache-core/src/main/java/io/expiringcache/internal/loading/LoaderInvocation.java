package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one path of a miss: claim the keys, look for them in the store, count the reads, call the
 * source, and save its values. No step holds a lock while it waits or calls the application.
 *
 * <p>Single, bulk, asynchronous and refreshing loads all go through {@link #run}, and a caller who
 * runs the source itself takes the same steps one by one. The keys are chained through their loads,
 * so a single key needs no collection.
 */
final class LoaderInvocation<K, V> extends WaitGraphNode implements Iterable<K> {
  private static final CompletableFuture<?> DONE = CompletableFuture.completedFuture(null);

  final LoadContext<K, V> cache;

  /** Whether the caller may wait for a store, or for another's load. */
  final boolean blocking;

  /** Set if waiting for another's load has failed, or would only end in a value it cannot use. */
  boolean alone;

  /** Set if its caller has waited for another load already, and now loads on its own thread. */
  boolean retried;

  /** Set if it runs on another thread than its callers, who count their own reads. */
  @Nullable Background background;

  /**
   * @param startedFor the invocation of the caller who started it
   * @param startedAt by the system's clock, since callers wait by that
   */
  record Background(LoaderInvocation<?, ?> startedFor, long startedAt) {}

  Loader<K, V> loader;
  @Nullable KeyLoad<K, V> first;
  private @Nullable KeyLoad<K, V> last;
  private boolean shared;
  private boolean refresh;
  private volatile boolean begun;

  /** Set once a key is known to need the source, other than as part of an outer load. */
  private boolean timed;

  private long startedAt;
  private long staleReadsAtStart;

  LoaderInvocation(LoadContext<K, V> cache, Loader<K, V> loader, boolean blocking) {
    this.cache = cache;
    this.loader = loader;
    this.blocking = blocking;
  }

  /** Returns the key's load. If that may be shared, it can have joined another invocation's. */
  @SuppressWarnings("unchecked") // Only loads are shared.
  KeyLoad<K, V> claim(K key, boolean mayShare) {
    KeyLoad<K, V> load = new KeyLoad<>(key, this, loader.isNested(key));
    if (mayShare && !load.nested) {
      shared = true;
      KeyLoad<K, V> winner = (KeyLoad<K, V>) cache.claims().registerShared(load);
      if (winner != load) {
        load.joined = winner;
        return load;
      }
    } else if (!load.nested) {
      cache.claims().register(load);
    }
    return append(load);
  }

  void claimForRefresh(K key, Entry<K> entry) {
    refresh = true;
    KeyLoad<K, V> load = append(new KeyLoad<>(key, this, false));
    load.replaces = entry;
    cache.claims().register(load);
  }

  private KeyLoad<K, V> append(KeyLoad<K, V> load) {
    if (last == null) {
      first = load;
    } else {
      last.next = load;
    }
    last = load;
    return load;
  }

  /** Takes all the steps after the claims. If the caller blocks, every load has then ended. */
  void run() {
    CompletableFuture<?> fetched = fetch();
    if (fetched == DONE) {
      callLoader();
    } else {
      Futures.whenDone(fetched, (unused, failure) -> callLoader());
    }
  }

  /** Runs on the executor, with its caller's context. Throws if the executor refuses it. */
  void runOn(Executor executor) {
    Runnable task =
        () -> {
          begun = true;
          try {
            run();
          } catch (RuntimeException | Error failure) {
            abort(Outcome.failed(failure));
          }
        };
    Runnable decorated = loader.decorate(task);
    Loader.Decorated guarded =
        () -> {
          try {
            decorated.run();
          } finally {
            // A decorator of the application's may throw, or skip the task.
            if (!begun) {
              abort(Outcome.discarded());
            }
          }
        };
    executor.execute(decorated == task ? task : guarded);
  }

  /** Ends the loads whose values turn out to be cached, and counts each key's read. Never fails. */
  CompletableFuture<?> fetch() {
    List<KeyLoad<K, V>> wanted = cache.tiers().hasStoredValues() ? new ArrayList<>() : null;
    for (KeyLoad<K, V> load = first; load != null; load = load.next) {
      if (!load.nested && loader.mayRead(load.key()) && !endsInMemory(load) && wanted != null) {
        wanted.add(load);
      }
    }
    if (wanted == null) {
      countMisses();
      return DONE;
    }
    return cache
        .tiers()
        .fetch(wanted, intent(wanted.size()), blocking, loader::accepts)
        .handle(
            (stored, failure) -> {
              if (stored != null && !refresh) {
                wanted.forEach(load -> endIfFound(load, stored.get(load.key())));
                wanted.forEach(this::endIfWaitedInVain);
              }
              countMisses();
              return true;
            });
  }

  /** Another load may have ended since the miss, and a refresh's entry may have gone. */
  private boolean endsInMemory(KeyLoad<K, V> load) {
    Entry<K> entry = cache.memory().entry(load.key());
    if (refresh) {
      if (entry != load.replaces) {
        load.endUnsaved(Outcome.cached(null));
      }
    } else if (entry != null) {
      V value = cache.memory().peek(load.key());
      if (value != null && !(loader.accepts(value) && endIfFound(load, value))) {
        load.replaces = entry;
      }
    }
    return !load.isOpen();
  }

  private boolean endIfFound(KeyLoad<K, V> load, @Nullable V held) {
    V value = cache.copies().of(held);
    if (value != null) {
      load.value = held;
      countRead(load, true);
      load.endUnsaved(Outcome.cached(value));
    }
    return value != null;
  }

  /** After the wait timeout, another node's load is answered as one of this node's would be. */
  private void endIfWaitedInVain(KeyLoad<K, V> load) {
    Store.Lease lease = load.lease;
    if (lease == null || !lease.followsTimeout()) {
      return;
    }
    cache.counters().count(StatsEvent.WAIT_TIMEOUT);
    load.value = background == null ? heldStaleValue(load.key()) : null;
    V stale = cache.copies().of(load.value);
    if (stale != null) {
      countRead(load, false);
      load.endUnsaved(Outcome.stale(stale));
    }
  }

  private void countRead(KeyLoad<K, V> load, boolean hit) {
    if (background == null) {
      cache.counters().read(load.key(), hit);
    }
  }

  private Store.Intent intent(int keys) {
    if (refresh) {
      return Store.Intent.REFRESH;
    }
    // Two nodes that each held a key for the other would never finish, so only single keys exclude.
    return shared && keys == 1 ? Store.Intent.LOAD_ALONE : Store.Intent.LOAD;
  }

  private void countMisses() {
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      timed |= !load.nested;
      if (!load.nested && !refresh) {
        countRead(load, false);
      }
    }
    if (timed) {
      startedAt = cache.expiry().now();
      staleReadsAtStart = cache.staleReads().count();
    }
  }

  private void callLoader() {
    if (nextOpen(first) == null) {
      finish();
      return;
    }
    CompletionStage<? extends Function<? super K, ? extends @Nullable V>> stage;
    try {
      stage = requireNonNull(callAsCurrent(loader, this), "The loader returned no future");
    } catch (Throwable failure) {
      fail(Outcome.thrown(failure));
      return;
    }
    Futures.whenDone(stage, this::loaded);
  }

  private void loaded(
      @Nullable Function<? super K, ? extends @Nullable V> values, @Nullable Throwable failure) {
    if (failure != null) {
      fail(Outcome.failed(failure));
      return;
    }
    countCall(StatsEvent.LOAD);
    try {
      save(requireNonNull(values));
    } catch (Throwable unsaved) {
      abort(Outcome.failed(unsaved));
    }
  }

  private void fail(Outcome<V> failure) {
    if (!failure.isDiscarded()) {
      countCall(StatsEvent.LOAD_FAILURE);
    }
    abort(failure);
  }

  void countCall(StatsEvent outcome) {
    if (timed) {
      long elapsed = cache.expiry().now() - startedAt;
      cache.counters().count(outcome, elapsed);
      Account account = cache.memory().account();
      if (account != null && outcome == StatsEvent.LOAD) {
        int keys = 0;
        for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
          keys++;
        }
        account.loaded(keys, elapsed);
      }
    }
  }

  /** Saves the source's values, and then hands them to those who wait. */
  void save(Function<? super K, ? extends @Nullable V> values) {
    finish();
    PendingWrites pending = new PendingWrites();
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      V value = values.apply(load.key());
      load.loaded = value;
      if (!load.nested) {
        load.value = cache.copies().of(value);
        save(load, value == null ? Ttl.ZERO : tagAndTime(load, value), pending);
      }
    }
    if (!pending.isEmpty()) {
      pending.finish(blocking && !refresh && background == null && loader.mayWait());
    }
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      load.outcome.complete(Outcome.loaded(load.loaded));
    }
  }

  /** Notes the value's tags, and returns its TTL, or null to leave the cache as it is. */
  private @Nullable Ttl tagAndTime(KeyLoad<K, V> load, V value) {
    Ttl ttl = loader.ttlOf(value, cache.expiry().usualTtl());
    Tags tags = cache.tagger().tagsOf(load.key(), value, loader.tagsOf(value));
    load.hasUnknownTags = tags == null;
    if (tags != null) {
      load.tags = tags;
    }
    // The source may be the caller that gave up on this load. Without the stale value, it cannot.
    boolean isStaleAgain =
        load.servedStale
            && (cache.memory().staleValue(load.key()) == value || cache.staleReads().isCopy(value));
    return ttl != null && (tags == null || isStaleAgain) ? Ttl.ZERO : ttl;
  }

  private void save(KeyLoad<K, V> load, @Nullable Ttl ttl, PendingWrites pending) {
    if (ttl == null || mayBeServedStale(load)) {
      load.discard();
      return;
    }
    load.ttl = ttl;
    if (!loader.defer(load)) {
      load.apply(pending);
    }
  }

  /** A source that read this cache on another thread must not turn its stale value fresh again. */
  private boolean mayBeServedStale(KeyLoad<K, V> load) {
    V value = load.loaded;
    StaleReads reads = cache.staleReads();
    if (value == null || reads.count() == staleReadsAtStart) {
      return false;
    }
    return cache.memory().staleValue(load.key()) == value
        ? reads.wasReadSince(cache.memory().entry(load.key()), staleReadsAtStart)
        : reads.isCopy(value);
  }

  /** Ends the loads that are still open, and saves nothing. */
  void abort(Outcome<V> outcome) {
    finish();
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      load.endUnsaved(outcome);
    }
  }

  /** Returns what may be served after a failed load, or null. An Error or a cycle is not hidden. */
  @Nullable V staleValue(K key, Throwable failure) {
    V value = heldStaleValue(key);
    if (value == null
        || Failures.isCausedBy(failure, Error.class)
        || Failures.isCausedBy(failure, LoadCycleException.class)
        || !cache.servesStale().test(failure)) {
      return null;
    }
    cache.staleReads().noteRead(cache.memory().entry(key));
    return cache.serveStale(value);
  }

  /** Returns the cache's own expired value, if this caller may be given it. */
  @Nullable V heldStaleValue(K key) {
    V value = loader.mayRead(key) && !loader.isNested(key) ? cache.memory().staleValue(key) : null;
    return value != null && loader.accepts(value) ? value : null;
  }

  private static <K, V> @Nullable KeyLoad<K, V> nextOpen(@Nullable KeyLoad<K, V> from) {
    KeyLoad<K, V> load = from;
    while (load != null && !load.isOpen()) {
      load = load.next;
    }
    return load;
  }

  /** The keys that the source is asked for. */
  @Override
  public Iterator<K> iterator() {
    return Stream.iterate(nextOpen(first), Objects::nonNull, load -> nextOpen(load.next))
        .map(KeyLoad::key)
        .iterator();
  }
}
