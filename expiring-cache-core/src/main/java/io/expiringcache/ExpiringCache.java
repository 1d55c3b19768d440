package io.expiringcache;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A thread-safe cache whose entries expire.
 *
 * <p>No read returns an expired entry, whether or not a sweep has run, unless a coarse clock or
 * {@link CacheBuilder#staleIfError} is asked for. Operations on one key are linearizable;
 * operations on many keys, such as {@link #clear}, are not atomic as a whole. Keys and values are
 * never null. They are held by reference, so a key must not change once it is used.
 *
 * <p>With a {@link CacheStore}, the previous values and counts that writes return, {@link #size}
 * and {@link #remainingTtl} describe only what is in memory.
 *
 * <p>Obtain one from {@link #builder}. This interface is not for applications to implement, and may
 * gain methods.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface ExpiringCache<K, V> extends AutoCloseable {

  /** Starts a cache of 10,000 entries that each live for five minutes. */
  static <K, V> CacheBuilder<K, V> builder() {
    return new CacheBuilder<>();
  }

  /** Returns the name that the cache has in logs and metrics. */
  String name();

  /** Returns the live value, or null. Never waits for a load. */
  @Nullable V get(K key);

  /**
   * Returns the live value, or loads it on the calling thread.
   *
   * <p>Concurrent callers share one load, and its failure, unless that is a {@link
   * SecurityException}. The loader runs under no lock and may use this cache. Its result is
   * returned but not kept if it is null, or if the key was put, removed or cleared meanwhile.
   *
   * @throws IllegalStateException if the load would wait for itself
   * @throws java.util.concurrent.CancellationException if the thread is interrupted while it waits
   *     for another's load; its interrupt status stays set
   */
  @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader);

  /**
   * Like {@link #get(Object, Function)}, without waiting. The loader is called on the calling
   * thread and should return at once. Cancelling the returned future affects no other caller.
   */
  CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> loader);

  /**
   * Returns the values of those keys that have one, in the order given. The loader is called at
   * most once, with the keys that are neither cached nor being loaded. Keys that it leaves out have
   * no value, and any that it adds are ignored. Otherwise as {@link #get(Object, Function)}.
   */
  Map<K, V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader);

  /** Like {@link #getAll}, without waiting. */
  CompletableFuture<Map<K, V>> getAllAsync(
      Iterable<? extends K> keys,
      Function<? super Set<K>, ? extends CompletionStage<? extends Map<? extends K, ? extends V>>>
          loader);

  /** Saves a value with the cache's TTL, and returns the previous live value or null. */
  @Nullable V put(K key, V value);

  /**
   * Saves a value with its own TTL, and returns the previous live value or null. {@link Ttl#ZERO}
   * removes the previous value and keeps nothing.
   */
  @Nullable V put(K key, V value, Ttl ttl);

  /**
   * Saves a value with tags, by which {@link #removeByTag} finds it, and returns the previous live
   * value or null. Any text is a tag. A value with more than 10,000 tags, or with one of more than
   * 10,000 characters, only removes the previous one, and a warning is logged.
   */
  @Nullable V put(K key, V value, Collection<String> tags);

  /** Saves a value with its own TTL and with tags. See {@link #put(Object, Object, Collection)}. */
  @Nullable V put(K key, V value, Ttl ttl, Collection<String> tags);

  /**
   * Replaces a key's value with the function's result, atomically on this node, and returns that.
   * The function is given the live value, from memory or the store, or null. A null result removes
   * the key. Any other is saved as by {@link #put}, so its TTL starts anew, and keeps the old tags.
   *
   * <p>The function runs under no lock, and only another compute of the same key waits for it. It
   * runs again if the key is put, removed or loaded meanwhile. If it throws, nothing changes.
   *
   * @throws IllegalStateException if the function computes its own key, keeps writing it, or would
   *     wait for a compute or a load that waits for it
   * @throws java.util.concurrent.CancellationException if the thread is interrupted while it waits
   *     for another compute; its interrupt status stays set
   */
  @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function);

  /**
   * Returns a snapshot of the live keys in memory. Keys that only a store has are left out, and
   * listing a key does not count as a use.
   */
  Set<K> keys();

  /** Returns the live value if there is one. Otherwise saves this one and returns null. */
  @Nullable V putIfAbsent(K key, V value);

  /** Invalidates a key, and returns its live value or null. Does not wait for a load of the key. */
  @Nullable V remove(K key);

  /**
   * Invalidates the entries that match, and returns how many. The test runs under no lock. Loads
   * that are running have no value to test yet, so none of their results is kept.
   */
  long removeIf(BiPredicate<? super K, ? super V> test);

  /** Invalidates each of the keys. */
  void removeAll(Iterable<? extends K> keys);

  /**
   * Invalidates every key that starts with the given parts, and returns how many were live in
   * memory. A {@link CacheKey} or a list has parts; any other key is its own one part. It visits
   * every entry.
   */
  long removeByPrefix(@Nullable Object... parts);

  /**
   * Invalidates the entries that have the tag, and returns how many were live in memory. A running
   * load whose value turns out to have the tag is not kept.
   */
  long removeByTag(String tag);

  /** Invalidates every entry. The results of running loads are not kept. */
  void clear();

  /**
   * Copies the most recently saved entries from a disk store to memory, up to the cache's limits,
   * and returns how many. With any other store, or none, it does nothing.
   */
  long preload();

  /** Frees all that has expired or been collected, now, and returns how many entries that was. */
  long sweep();

  /** Returns the number of entries in memory, including expired ones that are not yet freed. */
  long size();

  /**
   * Returns the estimated bytes of those entries, or nothing if the cache has no memory limit or
   * budget, and so does not count them.
   */
  default OptionalLong estimatedBytes() {
    return OptionalLong.empty();
  }

  /**
   * Returns how long the entry lives if it is not used again, or nothing if there is no live entry.
   * Asking does not count as a use.
   */
  Optional<Ttl> remainingTtl(K key);

  /** Returns the counts since the cache was built. */
  CacheStats stats();

  /**
   * Stops scheduled sweeps, and ends the waits for its loads. The cache still answers, and still
   * never returns an expired entry. Close it before its store.
   */
  @Override
  void close();
}
