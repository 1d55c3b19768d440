package io.expiringcache;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.CacheConfig;
import io.expiringcache.internal.DefaultCache;
import io.expiringcache.internal.budget.SharedBudget;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.loading.SharedThreads;
import io.expiringcache.internal.memory.ByteLimit;
import io.expiringcache.internal.support.Checks;
import io.expiringcache.internal.support.FailureLog;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongBiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Sets up an {@link ExpiringCache}. Not thread-safe. A wrong value is refused at once, with an
 * {@link IllegalArgumentException}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class CacheBuilder<K, V> {
  private final CacheConfig<K, V> config = new CacheConfig<>();

  CacheBuilder() {}

  /** Names the cache in logs and metrics. */
  public CacheBuilder<K, V> name(String name) {
    Checks.that(!name.isBlank(), "A cache's name must not be blank");
    config.name = name;
    return this;
  }

  /** Sets how long an entry lives after it is saved. The default is five minutes. */
  public CacheBuilder<K, V> ttl(Ttl ttl) {
    config.ttl = requireNonNull(ttl, "ttl");
    return this;
  }

  /** Sets the TTL as a duration. See {@link Ttl#of}. */
  public CacheBuilder<K, V> ttl(Duration ttl) {
    return ttl(Ttl.of(ttl));
  }

  /** Also expires an entry that is not read or written for this long. The TTL still applies. */
  public CacheBuilder<K, V> timeToIdle(Duration timeToIdle) {
    config.timeToIdle = Ttl.of(Checks.positive(timeToIdle, "timeToIdle"));
    return this;
  }

  /**
   * Shortens each entry's TTL by a random fraction of at most this much, from 0 to 1, so that
   * entries that were saved together do not expire together.
   */
  public CacheBuilder<K, V> jitter(double share) {
    Checks.that(share >= 0 && share <= 1, "jitter must be from 0 to 1, but is " + share);
    config.jitter = share;
    return this;
  }

  /**
   * Refreshes entries in the background. Once an entry is this old, the next read that has a loader
   * returns the cached value at once, and that loader is called on the executor. A failed refresh
   * keeps the value and is tried again after a growing pause. An entry whose TTL is shorter than
   * this just expires. The cache does not shut the executor down.
   */
  public CacheBuilder<K, V> refreshAfter(Duration age, Executor executor) {
    config.refreshAfter = Ttl.of(Checks.positive(age, "refreshAfter"));
    config.refreshExecutor = requireNonNull(executor, "executor");
    return this;
  }

  /**
   * Keeps an entry for this long after it expires, and serves it as a stale value if the loader
   * throws an exception. No other read sees a stale value. Invalidating its key removes it, and a
   * full cache evicts it first. A load that is given a stale value is not saved.
   */
  public CacheBuilder<K, V> staleIfError(Duration afterExpiry) {
    Checks.that(
        !afterExpiry.isNegative(), "staleIfError must not be negative, but is " + afterExpiry);
    config.staleIfError = Ttl.of(afterExpiry);
    return this;
  }

  /**
   * Limits {@link #staleIfError} to the exceptions that pass the test; the others reach the caller.
   * The test is given what the loader threw, and looks at the causes itself if it wants to.
   */
  public CacheBuilder<K, V> staleIfErrorWhen(Predicate<? super Throwable> test) {
    config.servesStale = requireNonNull(test, "test");
    return this;
  }

  /**
   * Serves the stale value of {@link #staleIfError} if its load takes longer than this. Such a load
   * runs on the executor, is shared by later callers, and is saved when it ends. If the executor
   * refuses it, the caller loads as usual, so give it one that has no queue. A load that is older
   * than the TTL is replaced by the next caller's.
   */
  public CacheBuilder<K, V> staleIfSlow(Duration after, Executor executor) {
    config.staleIfSlow = Ttl.of(Checks.positive(after, "staleIfSlow"));
    config.slowLoadExecutor = requireNonNull(executor, "executor");
    return this;
  }

  /**
   * Limits how long a caller waits for another's load, on this node or another. It then takes the
   * stale value of {@link #staleIfError} if there is one, or else calls its own loader.
   */
  public CacheBuilder<K, V> waitTimeout(Duration timeout) {
    config.waitTimeout = Ttl.of(Checks.positive(timeout, "waitTimeout"));
    return this;
  }

  /**
   * Gives every value that is loaded or put these tags, for {@link ExpiringCache#removeByTag}. The
   * function runs under no lock. If it throws, the value is not kept, and the failure is logged.
   */
  public CacheBuilder<K, V> tagger(
      BiFunction<? super K, ? super V, ? extends Collection<String>> tagger) {
    config.tagger = requireNonNull(tagger, "tagger");
    return this;
  }

  /**
   * Gives each caller its own copy of a value, and keeps a copy of what is saved, so that nobody
   * can change what the cache holds. The copier may return an immutable value as it is. If it
   * throws, the value is not cached, and its message is logged once for each class. Removal
   * listeners and the test of {@link ExpiringCache#removeIf} see the cache's own object.
   */
  public CacheBuilder<K, V> copyOnRead(UnaryOperator<V> copier) {
    config.copier = requireNonNull(copier, "copier");
    return this;
  }

  /**
   * Lets {@link ExpiringCache#removeByPrefix} see into further types of key. The function returns a
   * key's parts, or null if it is not composite. It may run under the cache's lock.
   */
  public CacheBuilder<K, V> keyParts(Function<? super K, ? extends @Nullable List<?>> parts) {
    config.keyParts = requireNonNull(parts, "parts");
    return this;
  }

  /**
   * Limits the number of entries. The default is 10,000, or no limit under a memory limit or
   * budget. Memory is taken as the cache fills.
   */
  public CacheBuilder<K, V> maxEntries(long maxEntries) {
    Checks.that(maxEntries > 0, "maxEntries must be at least 1, but is " + maxEntries);
    config.maxEntries = maxEntries;
    return this;
  }

  /** Removes the limit on the number of entries. */
  public CacheBuilder<K, V> unbounded() {
    return maxEntries(EvictionPolicy.UNBOUNDED);
  }

  /**
   * Limits the estimated bytes of the keys, the values and the cache's own entries. A value is
   * measured once, when it is saved. One that alone exceeds the limit is not kept in memory: see
   * {@link CacheStats#oversizedEntries}.
   */
  public CacheBuilder<K, V> maxMemory(long bytes) {
    Checks.that(bytes > 0, "maxMemory must be at least 1 byte, but is " + bytes);
    config.maxMemory = Math.min(bytes, ByteLimit.NONE - 1);
    return this;
  }

  /**
   * Gives the bytes of a key and its value, in place of the cache's estimate. The cache adds about
   * 100 for its own entry. The weigher runs under no lock. If it throws or returns a negative
   * number, the value is not kept in memory, and the failure is logged.
   */
  public CacheBuilder<K, V> weigher(ToLongBiFunction<? super K, ? super V> weigher) {
    config.weigher = requireNonNull(weigher, "weigher");
    return this;
  }

  CacheBuilder<K, V> threads(SharedThreads threads) {
    config.threads = threads;
    return this;
  }

  CacheBuilder<K, V> budget(SharedBudget budget) {
    config.budget = budget;
    return this;
  }

  /** Chooses which entry leaves a full cache. The default is {@link Eviction#ADAPTIVE}. */
  public CacheBuilder<K, V> eviction(Eviction eviction) {
    config.eviction = requireNonNull(eviction, "eviction");
    return this;
  }

  /** Lets the garbage collector take values when memory is short. A collected value is a miss. */
  public CacheBuilder<K, V> softValues(boolean softValues) {
    config.softValues = softValues;
    return this;
  }

  /**
   * Keeps entries in a store as well, under the cache's {@link #name}. A miss in memory then reads
   * the store, and a write returns once the store has it. The cache does not close the store.
   */
  public CacheBuilder<K, V> store(CacheStore store) {
    config.store = requireNonNull(store, "store");
    return this;
  }

  /**
   * Sets the version of the cache's stored values. Those of another version are never read. The
   * default is "1".
   */
  public CacheBuilder<K, V> version(String version) {
    Checks.that(!version.isBlank(), "A cache's version must not be blank");
    config.version = version;
    return this;
  }

  /** Chooses how expired entries are found. The default is {@link SweepStrategy#deadline}. */
  public CacheBuilder<K, V> sweepStrategy(SweepStrategy strategy) {
    config.sweepStrategy = requireNonNull(strategy, "strategy");
    return this;
  }

  /**
   * Sweeps on the given scheduler until the cache is closed. The cache does not shut it down.
   * Without a scheduler, expired entries are freed as the cache is used, or by {@link
   * ExpiringCache#sweep}.
   */
  public CacheBuilder<K, V> scheduler(ScheduledExecutorService scheduler, Duration interval) {
    config.sweepInterval = Ttl.of(Checks.positive(interval, "interval"));
    config.scheduler = requireNonNull(scheduler, "scheduler");
    return this;
  }

  /** Sets the source of time, usually to a {@link ManualTicker}. It overrides a coarse clock. */
  public CacheBuilder<K, V> ticker(Ticker ticker) {
    config.ticker = requireNonNull(ticker, "ticker");
    return hitTicker(ticker);
  }

  CacheBuilder<K, V> hitTicker(Ticker ticker) {
    config.hitTicker = ticker;
    return this;
  }

  /** Adds a listener. Listeners are called in the order in which they were added. */
  public CacheBuilder<K, V> removalListener(RemovalListener<? super K, ? super V> listener) {
    config.listeners.add(requireNonNull(listener, "listener"));
    return this;
  }

  /**
   * Builds a cache. Later changes to this builder do not affect it.
   *
   * @throws IllegalArgumentException if it has both a time-to-idle and a store that holds values,
   *     or {@link #staleIfSlow} without {@link #staleIfError}
   */
  public ExpiringCache<K, V> build() {
    Checks.that(
        config.staleIfSlow.isForever() || !config.staleIfError.equals(Ttl.ZERO),
        "staleIfSlow needs staleIfError, which says how long an expired value is kept");
    if (config.weigher != null && !config.countsBytes()) {
      String message =
          "The weigher of cache '"
              + config.name
              + "' has no effect. Set maxMemory on the cache or its registry.";
      System.getLogger("io.expiringcache").log(Level.WARNING, FailureLog.oneLine(message));
    }
    return new DefaultCache<>(config);
  }
}
