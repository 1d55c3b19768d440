package io.expiringcache.internal.eviction;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.support.WriteLock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Least frequently used, with one queue for each count, in order of recency.
 *
 * <p>Ageing halves every count without visiting an entry: whole queues are spliced down, and each
 * entry's mark holds its count together with the age at which that was right.
 */
final class LfuPolicy<K> extends ReorderingPolicy<K> {
  private static final int COUNT_BITS = 8;
  private static final int MAX_COUNT = (1 << COUNT_BITS) - 1;
  private static final int AGE_MASK = ~FLAGGED >>> COUNT_BITS;

  /** The queue of count n is at n - 1. */
  private final List<EntryQueue<K>> queues = new ArrayList<>();

  private long uses;
  private int age;

  LfuPolicy(long capacity, WriteLock lock) {
    super(capacity, lock);
  }

  @Override
  void admit(Entry<K> entry) {
    place(entry, 1);
  }

  @Override
  void use(Entry<K> entry) {
    int halvings = Math.min((age - (entry.mark >>> COUNT_BITS)) & AGE_MASK, COUNT_BITS);
    int count = Math.max(1, (entry.mark & MAX_COUNT) >> halvings);
    place(entry, Math.min(count + 1, MAX_COUNT));
  }

  private void place(Entry<K> entry, int count) {
    while (queues.size() < count) {
      queues.add(new EntryQueue<>());
    }
    entry.mark = age << COUNT_BITS | count;
    queues.get(count - 1).moveToEnd(entry);
    if (++uses >= Math.max(256, 10 * Math.min(capacity, Integer.MAX_VALUE))) {
      halveCounts();
    }
  }

  private void halveCounts() {
    uses = 0;
    age = (age + 1) & AGE_MASK;
    for (int count = 2; count <= queues.size(); count++) {
      queues.get(count / 2 - 1).takeAll(queues.get(count - 1));
    }
  }

  @Override
  Entry<K> firstBut(@Nullable Entry<K> spared) {
    Entry<K> first = null;
    for (int lowest = 0; first == null; lowest++) {
      first = queues.get(lowest).firstBut(spared);
    }
    return first;
  }
}
