package io.expiringcache.internal.expiry;

import io.expiringcache.internal.entry.SlottedEntry;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A four-way heap of entries, by the time at which each was to expire when it was filed.
 *
 * <p>Reads extend an idle deadline without the lock, so the filed time can be too early, but never
 * too late. Such an entry is filed again when it comes up. Times have an array of their own, so
 * that comparing them touches no entry.
 */
final class DeadlineHeap<K> {
  private static final int WAYS = 4;

  private final EntryArray<K> slots = new EntryArray<>();
  private long[] times = new long[0];

  void add(SlottedEntry<K> entry) {
    slots.add(entry);
    fitTimes();
    settle(entry, entry.expiresAt());
  }

  void remove(SlottedEntry<K> entry) {
    SlottedEntry<K> last = slots.get(slots.size() - 1);
    long time = times[last.slot];
    slots.remove(entry);
    fitTimes();
    if (last != entry) {
      settle(last, time);
    }
  }

  boolean hasDue(long now) {
    return slots.size() > 0 && ExpiryPolicy.hasPassed(times[0], now);
  }

  @Nullable SlottedEntry<K> firstIfExpired(long now) {
    SlottedEntry<K> first = slots.get(0);
    if (ExpiryPolicy.isExpired(first, now)) {
      return first;
    }
    settle(first, first.expiresAt());
    return null;
  }

  private void fitTimes() {
    if (times.length != slots.capacity()) {
      times = Arrays.copyOf(times, slots.capacity());
    }
  }

  /** Moves an entry up or down from its slot to where the time belongs. */
  private void settle(SlottedEntry<K> entry, long time) {
    int hole = entry.slot;
    while (hole > 0 && time - times[(hole - 1) / WAYS] < 0) {
      hole = fill(hole, (hole - 1) / WAYS);
    }
    for (int child = earliestChild(hole);
        child > 0 && times[child] - time < 0;
        child = earliestChild(hole)) {
      hole = fill(hole, child);
    }
    slots.set(hole, entry);
    times[hole] = time;
  }

  private int fill(int hole, int from) {
    slots.set(hole, slots.get(from));
    times[hole] = times[from];
    return from;
  }

  /** Returns -1 for a leaf. */
  private int earliestChild(int parent) {
    long first = (long) parent * WAYS + 1;
    if (first >= slots.size()) {
      return -1;
    }
    int earliest = (int) first;
    int end = Math.min(earliest + WAYS, slots.size());
    for (int child = earliest + 1; child < end; child++) {
      if (times[child] - times[earliest] < 0) {
        earliest = child;
      }
    }
    return earliest;
  }
}
