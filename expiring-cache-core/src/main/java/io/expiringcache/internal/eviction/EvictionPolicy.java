package io.expiringcache.internal.eviction;

import io.expiringcache.Eviction;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.support.WriteLock;
import org.jspecify.annotations.Nullable;

/** An order of eviction. Every method but {@link #onHit} is called under the write lock. */
public interface EvictionPolicy<K> {
  /** The capacity of a cache that never evicts. */
  long UNBOUNDED = Long.MAX_VALUE;

  static <K> EvictionPolicy<K> of(Eviction eviction, long capacity, WriteLock lock) {
    return switch (eviction) {
      case ADAPTIVE -> new AdaptivePolicy<>(capacity);
      case FIFO -> new FifoPolicy<>();
      case LRU -> new LruPolicy<>(capacity, lock);
      case LFU -> new LfuPolicy<>(capacity, lock);
    };
  }

  /**
   * Calls {@link #onHit}. Once a JVM has run three policies, as it does for advice, the compiler no
   * longer inlines that call by itself, which would cost the default policy a twentieth of a hit.
   */
  static <K> void hit(EvictionPolicy<K> policy, Entry<K> entry) {
    if (policy instanceof AdaptivePolicy<K> usual) {
      usual.onHit(entry);
    } else {
      policy.onHit(entry);
    }
  }

  /** Notes a read. Called without the lock, so the entry may have left already. */
  void onHit(Entry<K> entry);

  void add(Entry<K> entry);

  /** Notes an overwrite: the new entry takes over what was known of the old. */
  default void replace(Entry<K> old, Entry<K> entry) {
    entry.mark = old.mark;
    entry.linkBefore(old);
    old.unlink();
    onHit(entry);
  }

  default void remove(Entry<K> entry) {
    entry.unlink();
  }

  /** Adapts to a new limit, and keeps what it has learnt. The cache does any evicting. */
  default void resize(long capacity) {}

  /**
   * Names the entry to evict, in bounded time. The cache will remove it.
   *
   * @param spared an entry that space is being freed for. The cache holds at least one other.
   */
  Entry<K> victim(@Nullable Entry<K> spared);
}
