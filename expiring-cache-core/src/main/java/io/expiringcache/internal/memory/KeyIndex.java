package io.expiringcache.internal.memory;

import io.expiringcache.internal.entry.Entry;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A hash table for one writer and any number of readers, which take no lock.
 *
 * <p>Entries are their own nodes. Against a ConcurrentHashMap that saves each entry 16 bytes, each
 * hit a pointer to follow, and each write a second lock.
 *
 * <p>A bucket is chosen by the hash's low bits, and its chain is sorted by the hash read backwards
 * (Shalev and Shavit's split order). So growing splits each chain in two without reordering it: the
 * new array is published first, and the chains are cut afterwards. A reader who finds nothing
 * checks that the array is still the current one. A removed entry keeps its link, for readers who
 * stand on it.
 *
 * <p>Entries that would make a chain long go to a ConcurrentHashMap instead, whose trees keep
 * comparable keys logarithmic however they collide.
 */
final class KeyIndex<K> {
  private static final VarHandle BUCKET = MethodHandles.arrayElementVarHandle(Entry[].class);
  private static final int MAX_CHAIN = 8;
  private static final int MIN_BUCKETS = 16;
  private static final int MAX_BUCKETS = 1 << 30;

  private final Map<K, Entry<K>> overflow = new ConcurrentHashMap<>();
  private volatile boolean hasOverflowed;
  private volatile Entry<?>[] buckets = new Entry<?>[MIN_BUCKETS];

  private static int bucketOf(int hash, Entry<?>[] buckets) {
    return hash & (buckets.length - 1);
  }

  /** In split order, the lowest bit in which two hashes differ decides. */
  private static boolean precedes(int hash, int other) {
    return (Integer.lowestOneBit(hash ^ other) & other) != 0;
  }

  @SuppressWarnings("unchecked") // Only entries of K are added.
  private @Nullable Entry<K> head(Entry<?>[] array, int bucket) {
    // An acquiring read, without the casts that the handle would add to every hit.
    Entry<K> head = (Entry<K>) array[bucket];
    VarHandle.acquireFence();
    return head;
  }

  @Nullable Entry<K> get(K key) {
    int hash = Entry.hashOf(key);
    Entry<?>[] array;
    do {
      array = buckets;
      for (Entry<K> entry = head(array, bucketOf(hash, array));
          entry != null;
          entry = entry.chain()) {
        if (entry.hash == hash && (entry.key == key || key.equals(entry.key))) {
          return entry;
        }
      }
    } while (array != buckets);
    return hasOverflowed ? overflow.get(key) : null;
  }

  /** Adds an entry whose key is absent, to a table that then holds so many. */
  void add(Entry<K> entry, long size) {
    if (size > buckets.length / 2 && buckets.length < MAX_BUCKETS) {
      grow();
    }
    Entry<K> before = null;
    Entry<K> first = head(buckets, bucketOf(entry.hash, buckets));
    int length = 0;
    for (Entry<K> other = first; other != null; other = other.chain()) {
      length++;
      if (precedes(other.hash, entry.hash)) {
        before = other;
      }
    }
    if (length >= MAX_CHAIN) {
      hasOverflowed = true;
      overflow.put(entry.key, entry);
    } else {
      entry.chainTo(before == null ? first : before.chain());
      link(before, entry.hash, entry);
    }
  }

  /** Puts another entry of the same key in an entry's place, or with null removes it. */
  void replace(Entry<K> old, @Nullable Entry<K> entry) {
    Entry<K> before = null;
    Entry<K> current = head(buckets, bucketOf(old.hash, buckets));
    while (current != null && current != old) {
      before = current;
      current = current.chain();
    }
    if (current == null) {
      overflow.compute(old.key, (key, held) -> held == old ? entry : held);
    } else if (entry == null) {
      link(before, old.hash, old.chain());
    } else {
      entry.chainTo(old.chain());
      link(before, old.hash, entry);
    }
  }

  private void link(@Nullable Entry<K> before, int hash, @Nullable Entry<K> next) {
    if (before == null) {
      BUCKET.setRelease(buckets, bucketOf(hash, buckets), next);
    } else {
      before.chainTo(next);
    }
  }

  private void grow() {
    Entry<?>[] old = buckets;
    Entry<?>[] grown = new Entry<?>[old.length * 2];
    List<Entry<K>> cuts = new ArrayList<>();
    for (int bucket = 0; bucket < old.length; bucket++) {
      Entry<K> before = null;
      for (Entry<K> entry = head(old, bucket); entry != null; entry = entry.chain()) {
        int target = bucketOf(entry.hash, grown);
        if (grown[target] == null) {
          grown[target] = entry;
          if (before != null) {
            cuts.add(before);
          }
        }
        before = entry;
      }
    }
    buckets = grown;
    cuts.forEach(last -> last.chainTo(null));
  }

  /**
   * Halves an array that is mostly empty, as growing in reverse: the chains are joined first, and
   * the new array is published afterwards. Returns whether it did, which it does not if that would
   * make a chain long.
   */
  boolean shrinkIfSparse(long size) {
    Entry<?>[] old = buckets;
    if (old.length <= MIN_BUCKETS || size > old.length / 8) {
      return false;
    }
    Entry<?>[] halved = new Entry<?>[old.length / 2];
    List<Entry<K>> joints = new ArrayList<>();
    for (int bucket = 0; bucket < halved.length; bucket++) {
      Entry<K> upper = head(old, bucket + halved.length);
      Entry<K> last = null;
      int length = 0;
      for (Entry<K> entry = head(old, bucket); entry != null; entry = entry.chain()) {
        last = entry;
        length++;
      }
      for (Entry<K> entry = upper; entry != null; entry = entry.chain()) {
        length++;
      }
      if (length > 2 * MAX_CHAIN) {
        return false;
      } else if (last != null && upper != null) {
        joints.add(last);
      }
      halved[bucket] = last == null ? upper : old[bucket];
    }
    joints.forEach(last -> last.chainTo(head(old, bucketOf(last.hash, old) + halved.length)));
    buckets = halved;
    return true;
  }

  /**
   * Visits, without the lock, every key that is present throughout. It goes in split order, where a
   * position means the same in an array of any length.
   */
  void forEach(Consumer<Entry<K>> visitor) {
    List<Entry<K>> chain = new ArrayList<>();
    long from = 0;
    while (from < 1L << Integer.SIZE) {
      Entry<?>[] array = buckets;
      chain.clear();
      int bucket = bucketOf(Integer.reverse((int) from), array);
      // A chain that has yet to be cut runs on into the next bucket's.
      for (Entry<K> entry = head(array, bucket);
          entry != null && bucketOf(entry.hash, array) == bucket;
          entry = entry.chain()) {
        // After a shrink, the start of a bucket may have been visited already.
        if (Integer.toUnsignedLong(Integer.reverse(entry.hash)) >= from) {
          chain.add(entry);
        }
      }
      if (array == buckets) {
        chain.forEach(visitor);
        from = (from | ((1L << Integer.SIZE) / array.length - 1)) + 1;
      }
    }
    overflow.values().forEach(visitor);
  }
}
