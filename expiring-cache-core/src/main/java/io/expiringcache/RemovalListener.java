package io.expiringcache;

import org.jspecify.annotations.Nullable;

/**
 * Is told of each entry that leaves the cache's memory, exactly once.
 *
 * <p>It is called on the thread that caused the removal, after the removal and under no lock, so it
 * may use the cache. Calls from different threads can overlap and are in no fixed order. What it
 * throws is counted and logged, and does not reach the caller.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
@FunctionalInterface
public interface RemovalListener<K, V> {

  /** Reports a removal. The value is null only if the garbage collector has taken it. */
  void onRemoval(K key, @Nullable V value, RemovalCause cause);
}
