package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.TimedEntry;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tags.TagIndex;
import io.expiringcache.internal.values.ValueReferences;
import org.jspecify.annotations.Nullable;

/**
 * The entries, kept in step in three structures: the map, the eviction order and the expiry index.
 * The map can be read at any time; everything else requires the write lock.
 */
public final class EntryTable<K, V> {
  final KeyIndex<K> map = new KeyIndex<>();
  final EvictionPolicy<K> policy;
  final ExpiryIndex<K> index;
  final ValueReferences<K, V> values;
  final TagIndex<K> tags = new TagIndex<>();

  private final RemovalNotifier<K, V> notifier;
  volatile long capacity;
  private long size;

  /** The sum of the entries' weights. */
  long bytes;

  /**
   * Under a limit in bytes, the number of entries that the policy takes to be the capacity: what
   * the cache held when it last had to evict, or has grown to since. Otherwise 0.
   */
  private long fitted;

  /** The size at which the hash table is next tried for shrinking. */
  private long sparseAt;

  public EntryTable(
      EvictionPolicy<K> policy,
      ExpiryIndex<K> index,
      boolean softValues,
      RemovalNotifier<K, V> notifier,
      long capacity,
      boolean weighed) {
    this.fitted = weighed ? 1 : 0;
    this.policy = policy;
    this.index = index;
    this.values = new ValueReferences<>(softValues);
    this.notifier = notifier;
    this.capacity = capacity;
  }

  /** Returns null for an entry that is missing, expired or collected. */
  @Nullable V liveValue(@Nullable Entry<K> entry, long now) {
    return entry == null || ExpiryPolicy.isExpired(entry, now) ? null : values.of(entry);
  }

  void add(Entry<K> entry) {
    if (fitted > 0) {
      sparseAt = Math.max(sparseAt, size / 2);
      fitPolicy(Math.max(fitted, size + 1));
    }
    policy.add(entry);
    track(entry);
    map.add(entry, ++size);
  }

  /** Overwrites a live entry, with no moment at which a reader finds neither. */
  void replace(Entry<K> old, Entry<K> entry) {
    policy.replace(old, entry);
    retire(old, RemovalCause.REPLACED);
    track(entry);
    map.replace(old, entry);
  }

  private void fitPolicy(long entries) {
    if (fitted != entries) {
      fitted = entries;
      policy.resize(entries);
    }
  }

  /** Bookkeeping is counted by the entry, so it must leave with the entries. */
  private void shrinkBookkeeping() {
    if (size < fitted / 3) {
      fitPolicy(size + 1);
    }
    if (size < sparseAt) {
      sparseAt = map.shrinkIfSparse(size) ? size : size - size / 4;
    }
  }

  void changeCapacity(long entries) {
    if (fitted == 0) {
      policy.resize(entries);
    }
  }

  private void track(Entry<K> entry) {
    bytes += entry.weight();
    if (entry instanceof TimedEntry<K> timed) {
      index.add(timed);
    }
  }

  /** Removes an entry for the given cause, or for the one that it had already died of. */
  void remove(Entry<K> entry, RemovalCause cause, long now) {
    entry.seal();
    map.replace(entry, null);
    policy.remove(entry);
    size--;
    if (values.of(entry) == null) {
      retire(entry, RemovalCause.COLLECTED);
    } else {
      retire(entry, ExpiryPolicy.isExpired(entry, now) ? RemovalCause.EXPIRED : cause);
    }
    if (fitted > 0) {
      shrinkBookkeeping();
    }
  }

  /** Removes an entry that was found expired, unless a put in place has come since. */
  void expire(Entry<K> entry, long expiredBy, long now) {
    entry.seal();
    if (ExpiryPolicy.isExpired(entry, expiredBy)) {
      remove(entry, RemovalCause.EXPIRED, now);
    }
  }

  private void retire(Entry<K> entry, RemovalCause cause) {
    bytes -= entry.weight();
    tags.remove(entry);
    if (entry instanceof TimedEntry<K> timed) {
      index.remove(timed);
    }
    notifier.record(entry.key, values.of(entry), cause);
  }

  /**
   * Frees space for one entry, from the dead before the living. Returns false if that needs another
   * batch.
   */
  boolean freeSpace(long now, long spentBefore) {
    // Two for each one added, so that a cache that nobody sweeps still sheds what has died.
    if (freeOneDead(spentBefore, now)) {
      freeOneDead(spentBefore, now);
    }
    for (int i = 0; i < WriteLock.BATCH && size >= capacity; i++) {
      freeOne(null, now);
    }
    return size < capacity;
  }

  /** Lowers the limit by one batch's work, so that no writer has the rest to do. */
  boolean shrinkTowards(long target, long now) {
    for (int i = 0; i < WriteLock.BATCH && size > target; i++) {
      freeOne(null, now);
    }
    capacity = Math.max(size, target);
    return size > target;
  }

  /** Takes one step towards freeing an entry other than the spared one, which must be live. */
  void freeOne(@Nullable Entry<K> spared, long now) {
    if (!freeOneDead(now, now)) {
      if (fitted > 0) {
        fitPolicy(size);
      }
      remove(policy.victim(spared), RemovalCause.EVICTED, now);
    }
  }

  /** Takes one step towards freeing an entry, and returns false if none is known to be dead. */
  private boolean freeOneDead(long expiredBy, long now) {
    if (!index.hasDue(expiredBy)) {
      return freeOneCollected(now);
    }
    Entry<K> expired = index.nextExpired(expiredBy);
    if (expired != null) {
      expire(expired, expiredBy, now);
    }
    return true;
  }

  /** Frees one batch's worth of collected values, and returns whether there may be more. */
  boolean freeCollected(long now) {
    for (int i = 0; i < WriteLock.BATCH; i++) {
      if (!freeOneCollected(now)) {
        return false;
      }
    }
    return true;
  }

  private boolean freeOneCollected(long now) {
    K key = values.nextCollected();
    Entry<K> entry = key == null ? null : map.get(key);
    if (entry != null && entry.isLinked() && values.of(entry) == null) {
      remove(entry, RemovalCause.COLLECTED, now);
    }
    return key != null;
  }

  long lockedSize() {
    return size;
  }
}
