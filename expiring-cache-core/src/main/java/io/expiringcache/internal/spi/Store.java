package io.expiringcache.internal.spi;

import io.expiringcache.Ttl;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One cache's entries outside the heap.
 *
 * <p>No method throws because the store is failing: a read finds nothing, and a change is made up
 * for later. A read sees every change that was enqueued before it.
 */
public interface Store<K, V> {

  /** False for a store that only carries invalidations. */
  default boolean holdsValues() {
    return true;
  }

  /** Answers for the keys that are found, or that are given a lease. */
  Reply<Map<K, Found<V>>> read(Collection<K> keys, Intent intent);

  /** A value from the application, which outdates every other copy. */
  Change put(K key, V value, Ttl ttl, Tags tags);

  /** A value from a loader. A shared store keeps it only while the lease holds. */
  Change fill(K key, V value, Ttl ttl, Tags tags, @Nullable Lease lease);

  Change remove(K key);

  Change removeByTags(Tags tags);

  /** Removes the keys that start with these parts; with none, every key. */
  Change removeByPrefix(List<?> parts);

  /** Lists up to so many of the most recently saved keys, the oldest first, if it can. */
  default List<K> newestKeys(long limit) {
    return List.of();
  }

  /**
   * Hands over the keys a batch at a time, under no lock, since they may not fit in memory
   * together. Returns false if it could not list them all, or if other nodes may hold more.
   */
  default boolean scanKeys(Consumer<List<K>> batches) {
    return false;
  }

  /** Frees some of what has expired. */
  void sweep();

  void close();

  /** A change to a store, encoded and ready. One that is never enqueued has no effect. */
  @FunctionalInterface
  interface Change {
    static Change none() {
      return () -> Reply.of(true);
    }

    /**
     * Fixes its place among the store's changes. It is called under the cache's write lock, so that
     * memory and the store agree on the order, and must not block.
     */
    Reply<?> enqueue();
  }

  /** A store's answer, which may be waited for, taken later or left. It never fails. */
  interface Reply<T> {

    /** Waits, and may do the work on this thread. */
    T await();

    /** Does not wait. The future completes on a thread that the application's code may use. */
    CompletableFuture<T> async();

    /** Lets the work finish by itself. */
    @SuppressWarnings("FutureReturnValueIgnored") // A reply never fails.
    default void leave() {
      async();
    }

    /** A reply that is there already. */
    static <T> Reply<T> of(T value) {
      return new Reply<>() {
        @Override
        public T await() {
          return value;
        }

        @Override
        public CompletableFuture<T> async() {
          return CompletableFuture.completedFuture(value);
        }
      };
    }
  }

  /** Why a key is read, which decides what a miss is given. */
  enum Intent {
    /** Nothing. */
    READ,
    /** A lease. */
    LOAD,
    /** A lease that no other node has. While one does, the reply waits for its value. */
    LOAD_ALONE,
    /** A lease, even if there is a value. */
    REFRESH
  }

  /** The right to fill a key in a shared store, which an invalidation on any node revokes. */
  interface Lease {
    /** Gives it up, without blocking. Harmless once it has been used. */
    void release();

    /** Whether it was given because another node's load had outlasted the cache's wait timeout. */
    boolean followsTimeout();
  }

  /**
   * What a read found: a value or a lease.
   *
   * @param savedAt when the value was saved, as a reading of the cache's ticker
   */
  record Found<V>(@Nullable V value, long savedAt, Ttl ttl, Tags tags, @Nullable Lease lease) {
    public static <V> Found<V> leased(Lease lease) {
      return new Found<>(null, 0, Ttl.ZERO, Tags.none(), lease);
    }

    /** Backdates it if need be, for a store whose own clock says that less life is left. */
    public Found<V> withAtMost(long nanosLeft, long asOf) {
      long latest = asOf + nanosLeft - ttl.toNanos();
      return latest - savedAt < 0 ? new Found<>(value, latest, ttl, tags, lease) : this;
    }
  }
}
