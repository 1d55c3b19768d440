package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one path of a miss: claim the keys, look for them in the store, count the reads, call the
 * source, and save its values. No step holds a lock while it waits or calls the application.
 *
 * <p>Single, bulk, asynchronous and refreshing loads all go through {@link #run}. The keys are
 * chained through their loads, so a single key needs no collection.
 */
final class LoaderInvocation<K, V> extends WaitGraphNode implements Load<K, V> {
  /** Deeper than this is a method that calls itself without end, which is then refused. */
  private static final int MAX_NESTING = 32;

  /** Who it runs for. */
  enum Role {
    BLOCKING,
    ASYNC,
    /** Callers on other threads, who count their own reads. */
    BACKGROUND,
    REFRESH
  }

  final LoadContext<K, V> cache;
  final Role role;
  Loader<K, V> loader;

  /** Set if the caller's thread left without ending its loads. */
  volatile boolean broken;

  /**
   * In the background: the thread of the caller who started it, and when, by the system's clock.
   */
  @Nullable Thread startedOn;

  long startedAtNanoTime;

  @Nullable KeyLoad<K, V> first;
  private @Nullable KeyLoad<K, V> last;
  private volatile @Nullable Set<K> keySet;
  private boolean shared;

  /** Set once a key is known to need the source, other than as part of an outer load. */
  private boolean timed;

  /** By the ticker. Other callers read it as a hint. */
  private long startedAt;

  private long staleCountAtStart;

  LoaderInvocation(
      LoadContext<K, V> cache, Loader<K, V> loader, Role role, @Nullable LoadScope outer) {
    super(outer);
    this.cache = cache;
    this.loader = loader;
    this.role = role;
    if (cache.patience().executor() != null) {
      startedAt = cache.expiry().now();
    }
  }

  static <K, V> LoaderInvocation<K, V> forCaller(
      LoadContext<K, V> cache, Loader<K, V> loader, boolean blocking) {
    return new LoaderInvocation<>(
        cache, loader, blocking ? Role.BLOCKING : Role.ASYNC, loader.scope());
  }

  boolean isInBackground() {
    return role == Role.BACKGROUND || role == Role.REFRESH;
  }

  /** Known in a cache that serves stale values for slow loads. */
  long age() {
    return cache.expiry().now() - startedAt;
  }

  /** Whether the caller may be given what is cached for the key. */
  boolean mayRead(K key) {
    return loader.mayRead(key) && !isNested(cache, key, loader, outer());
  }

  /**
   * Whether the scope includes a load of this key. A service and the DAO below it may cache one key
   * in one cache. The inner call must then go to its source: it would otherwise wait for the outer
   * load, or hand it the very value that it is meant to replace.
   */
  static boolean isNested(
      LoadContext<?, ?> cache, Object key, Loader<?, ?> loader, @Nullable LoadScope innermost) {
    int depth = 0;
    for (LoadScope scope = innermost; scope != null; scope = scope.outer()) {
      if (scope instanceof LoaderInvocation<?, ?> load
          && load.cache.memory() == cache.memory()
          && !load.isFinished()
          && load.covers(key)
          && (loader.source().annotated() || load.loader.source().annotated())) {
        depth++;
      }
    }
    return depth > 0 && depth < MAX_NESTING;
  }

  private boolean covers(Object key) {
    if (first == last) {
      return first != null && first.key().equals(key);
    }
    Set<K> keys = keySet;
    if (keys == null) {
      keys = openLoads().map(KeyLoad::key).collect(Collectors.toSet());
      keySet = keys;
    }
    return keys.contains(key);
  }

  /** Returns the key's load. If that may be shared, it can have joined another invocation's. */
  @SuppressWarnings("unchecked") // Only loads are shared.
  KeyLoad<K, V> claim(K key, boolean mayShare) {
    KeyLoad<K, V> load = new KeyLoad<>(key, this, isNested(cache, key, loader, outer()));
    if (mayShare && !load.nested) {
      shared = true;
      KeyLoad<K, V> winner = (KeyLoad<K, V>) cache.claims().registerShared(load);
      if (winner != load) {
        load.joined = winner;
        return load;
      }
    } else if (!load.nested && cache.expiry().keepsStaleValues()) {
      cache.claims().register(load);
    } else if (!load.nested) {
      cache.claims().registerAlone(load);
    }
    return append(load);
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

  /** Takes all the steps after the claims. */
  void run() {
    List<KeyLoad<K, V>> wanted = cache.tiers().hasStoredValues() ? new ArrayList<>() : null;
    for (KeyLoad<K, V> load = first; load != null; load = load.next) {
      if (!load.nested && loader.mayRead(load.key()) && !endsInMemory(load) && wanted != null) {
        wanted.add(load);
      }
    }
    if (wanted == null) {
      callLoader();
      return;
    }
    Futures.whenDone(
        cache.tiers().fetch(wanted, intent(wanted.size()), role != Role.ASYNC, loader::accepts),
        (stored, failure) -> {
          if (stored != null && role != Role.REFRESH) {
            wanted.forEach(load -> endIfFound(load, stored.get(load.key())));
            wanted.forEach(this::endIfWaitedInVain);
          }
          callLoader();
        });
  }

  /** Runs on the executor, with its caller's context. Throws if the executor refuses it. */
  void runOn(Executor executor) {
    AtomicBoolean begun = new AtomicBoolean();
    Runnable task =
        () -> {
          begun.set(true);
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
            if (!begun.get()) {
              discard();
            }
          }
        };
    executor.execute(decorated == task ? task : guarded);
  }

  /** Another load may have ended since the miss, and a refresh's entry may have gone. */
  private boolean endsInMemory(KeyLoad<K, V> load) {
    Entry<K> entry = cache.memory().entry(load.key());
    if (role == Role.REFRESH) {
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
    Outcome<V> stale = isInBackground() ? null : cache.stale().afterWaiting(load.key(), this);
    if (stale != null) {
      load.value = cache.copies().of(stale.value());
      countRead(load, false);
      load.endUnsaved(stale);
    }
  }

  private void countRead(KeyLoad<K, V> load, boolean hit) {
    if (!isInBackground()) {
      cache.counters().read(load.key(), hit);
    }
  }

  private Store.Intent intent(int keys) {
    if (role == Role.REFRESH) {
      return Store.Intent.REFRESH;
    }
    // Two nodes that each held a key for the other would never finish, so only single keys exclude.
    return shared && keys == 1 ? Store.Intent.LOAD_ALONE : Store.Intent.LOAD;
  }

  private void callLoader() {
    KeyLoad<K, V> open = nextOpen(first);
    if (open == null) {
      finish();
      return;
    }
    for (KeyLoad<K, V> load = open; load != null; load = nextOpen(load.next)) {
      if (!load.nested) {
        timed = true;
        countRead(load, false);
      }
    }
    LoadScope previous = LoadScope.swap(this);
    try {
      startedAt = cache.expiry().now();
      staleCountAtStart = cache.stale().count();
      loader.load(this);
    } catch (Throwable failure) {
      fail(failure);
      // It may have struck while the values were being saved.
      if (isFinishingOnThisThread()) {
        abort(Outcome.failed(failure));
      }
    } finally {
      LoadScope.swap(previous);
    }
  }

  @Override
  public LoadScope scope() {
    return this;
  }

  @Override
  public void complete(Function<? super K, ? extends @Nullable V> values) {
    if (finish()) {
      try {
        countCall(StatsEvent.LOAD);
        save(values);
      } catch (Throwable unsaved) {
        abort(Outcome.failed(unsaved));
        throw unsaved;
      }
    }
  }

  @Override
  public void skip(V value) {
    if (finish()) {
      for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
        load.value = shared ? cache.copies().of(value) : null;
        load.hasUnknownTags = true;
        checkOverlaps(load);
        load.endUnsaved(Outcome.loaded(value, isStale()));
      }
    }
  }

  @Override
  public void fail(Throwable failure) {
    if (finish()) {
      try {
        countCall(StatsEvent.LOAD_FAILURE);
      } finally {
        abort(Outcome.thrown(failure));
      }
    }
  }

  @Override
  public void discard() {
    if (finish()) {
      abort(Outcome.of(Outcome.Kind.DISCARDED));
    }
  }

  @Override
  public Load<K, V> nextAttempt() {
    LoaderInvocation<K, V> next = new LoaderInvocation<>(cache, loader, Role.ASYNC, outer());
    next.timed = timed;
    next.startedAt = startedAt;
    next.staleCountAtStart = staleCountAtStart;
    openLoads()
        .forEach(
            load -> {
              KeyLoad<K, V> again = next.append(new KeyLoad<>(load.key(), next, load.nested));
              again.replaces = load.replaces;
              cache.claims().registerLike(load, again);
            });
    return next;
  }

  private void countCall(StatsEvent outcome) {
    if (timed) {
      long elapsed = age();
      cache.counters().count(outcome, elapsed);
      Account account = cache.memory().account();
      if (account != null && outcome == StatsEvent.LOAD) {
        account.loaded(first == last ? 1 : (int) openLoads().count(), elapsed);
      }
    }
  }

  /** Saves the source's values, and then hands them to those who wait. */
  private void save(Function<? super K, ? extends @Nullable V> values) {
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      checkOverlaps(load);
    }
    PendingWrites pending = new PendingWrites();
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      load.loaded = values.apply(load.key());
      if (!load.nested) {
        save(load, pending);
      }
    }
    if (!pending.isEmpty()) {
      pending.finish(role == Role.BLOCKING && loader.mayWait());
    }
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      load.end(Outcome.loaded(load.loaded, isStale()));
    }
  }

  private void checkOverlaps(KeyLoad<K, V> load) {
    Object others = load.attachment();
    if (others != null) {
      cache.stale().markIfSuspect(load, OverlappingLoads.of(others), staleCountAtStart);
    }
  }

  private void save(KeyLoad<K, V> load, PendingWrites pending) {
    V value = load.loaded;
    load.value = cache.copies().of(value);
    if (value != null) {
      Ttl ttl = loader.ttlOf(value, cache.expiry().usualTtl());
      Tags tags = cache.tagger().tagsOf(load.key(), value, loader.tagsOf(value));
      load.hasUnknownTags = tags == null;
      load.tags = tags == null ? load.tags : tags;
      load.ttl = tags == null ? Ttl.ZERO : ttl;
    }
    Object others = load.attachment();
    if (isStale() || (others != null && !OverlappingLoads.of(others).admitSave(startedAt))) {
      load.discard();
    } else if (!loader.defer(load)) {
      load.apply(pending);
    }
  }

  /** Ends the loads that are still open, and saves nothing. */
  void abort(Outcome<V> outcome) {
    finish();
    for (KeyLoad<K, V> load = nextOpen(first); load != null; load = nextOpen(load.next)) {
      load.endUnsaved(outcome);
    }
  }

  private static <K, V> @Nullable KeyLoad<K, V> nextOpen(@Nullable KeyLoad<K, V> from) {
    KeyLoad<K, V> load = from;
    while (load != null && !load.isOpen()) {
      load = load.next;
    }
    return load;
  }

  Stream<KeyLoad<K, V>> openLoads() {
    return Stream.iterate(nextOpen(first), Objects::nonNull, load -> nextOpen(load.next));
  }

  /** The keys that the source is asked for. */
  @Override
  public Iterator<K> iterator() {
    return openLoads().map(KeyLoad::key).iterator();
  }
}
