package io.expiringcache.internal.spi;

import io.expiringcache.ExpiringCache;
import io.expiringcache.MemoryBudget;
import io.expiringcache.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A cache as a framework sees it: reads under the caller's own rules, writes that leave the waiting
 * to the caller, and changes of settings.
 */
public interface ManagedCache<K, V> extends ExpiringCache<K, V> {
  /** Every cache that a builder makes is one. */
  static <K, V> ManagedCache<K, V> of(ExpiringCache<K, V> cache) {
    return (ManagedCache<K, V>) cache;
  }

  /** Returns the live value in memory, or null. A miss is not counted: another read must follow. */
  @Nullable V getFromMemory(K key);

  /** The same, for a caller to whom a value that fails the test is a miss. */
  @Nullable V getFromMemory(K key, Predicate<? super V> accepts);

  /** Goes on after a miss in memory, for a caller who will not load. */
  CompletableFuture<@Nullable V> getFromStore(K key, boolean blocking);

  /** Counts a read that the caller answered with a miss by itself. */
  void recordMiss(K key);

  /** Reads memory under a loader's rules, and starts a refresh with that loader if one is due. */
  @Nullable V getAndRefresh(K key, Loader<K, V> loader);

  /** Goes on after a miss in memory, with the loader. */
  @Nullable V load(K key, Loader<K, V> loader);

  CompletableFuture<@Nullable V> loadAsync(K key, Loader<K, V> loader);

  /** Returns the stale value for a source that fails after its load has ended, if one may serve. */
  @Nullable V staleAfter(Throwable failure, K key, Loader<K, V> loader);

  /** Reads memory too. The future is complete on return if the caller blocks. */
  CompletableFuture<Map<K, V>> getAll(
      Iterable<? extends K> keys, Loader<K, V> loader, boolean blocking);

  /** Whether the key's entry is past its refresh age, even if a refresh has begun. */
  boolean awaitsRefresh(K key);

  /** Whether a read of the key may now start a load on another thread. */
  boolean mayLoadInBackground(K key);

  /** Whether the loader's caller is part of a load of this key, and so must go to its source. */
  boolean isNested(K key, Loader<K, V> loader);

  /** Runs a task on the registry's threads: a refresh, or else a load that cannot be queued. */
  void runInBackground(Runnable task, Loader.Reason reason);

  /** Ends the waits for this cache's loads, and the threads of its whole registry. */
  void stopBackgroundWork();

  /** Puts a value, or with null removes the key. Returns the live value that memory had. */
  @Nullable V write(K key, @Nullable V value, Ttl ttl, Tags tags, PendingWrites pending);

  /** Returns the live value that memory had. */
  default @Nullable V remove(K key, PendingWrites pending) {
    return write(key, null, Ttl.ZERO, Tags.none(), pending);
  }

  /** Returns how many entries were live in memory. */
  long removeByTags(Tags tags, PendingWrites pending);

  /** The same, but leaves the store to the caller. See {@link Tags#invalidateEverywhere}. */
  long removeFromMemory(Tags tags);

  /** Saves no computed value with one of the tags that began before the returned action is run. */
  Runnable holdBack(Tags tags);

  /** Returns the tags of the live entry in memory, or null if there is none. */
  @Nullable Tags tagsOf(K key);

  @Nullable V putIfAbsent(K key, V value, Ttl ttl);

  /** Prepares a put. If another writer comes before it is applied, it removes the key instead. */
  DeferredWrite deferPut(K key, V value, Ttl ttl, Tags tags);

  /**
   * Removes the keys that start with these parts, and returns how many were live in memory.
   *
   * @param writtenNext keys whose deferred puts stay valid, since the caller goes on to apply them
   */
  long removeAllStartingWith(List<?> parts, Set<K> writtenNext, PendingWrites pending);

  /** Returns a test for the keys that {@link #removeByPrefix} would remove. */
  Predicate<K> startsWith(List<?> parts);

  /** Runs a scheduled sweep. It never throws, which would end its schedule. */
  void sweepByStrategy();

  /** Returns the settings that are in force now. */
  CacheDescription describe();

  /** How many values the store has refused, by the name of the class at fault. */
  Map<String, Long> unstorableTypes();

  /** The TTL of an entry that is not given its own. */
  Ttl ttl();

  /** Entries that are already saved keep their deadlines. */
  void setTtl(Ttl ttl);

  /** A cache that is over the new limit shrinks before this returns. */
  void setMaxEntries(long maxEntries);

  /** The same for its own limit in bytes, if it was built with one or under a budget. */
  void setMaxMemory(long bytes);

  /** Returns null for a cache under no budget. */
  @Nullable BudgetShare budgetShare();

  /**
   * Starts to sample the traffic, in place of any earlier estimator.
   *
   * @param size the number of entries that the other sizes are multiples of
   * @param seed chooses the sample
   */
  SizingEstimator startEstimating(long size, int seed);

  void stopEstimating();

  /** Every registry's budget is one. */
  interface Budget extends MemoryBudget {
    /** Takes the step of {@link io.expiringcache.CacheRegistry#sweepAll}, without the sweeps. */
    void rebalance();
  }

  /**
   * A cache's part in the memory budget, as of the last step.
   *
   * @param loadTimeSaved its hits so far, each at the mean time of a load when it happened
   */
  record BudgetShare(long bytes, Duration loadTimeSaved) {}
}
