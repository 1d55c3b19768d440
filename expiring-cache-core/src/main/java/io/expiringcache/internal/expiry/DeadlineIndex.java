package io.expiringcache.internal.expiry;

import io.expiringcache.internal.entry.QueuedEntry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.TimedEntry;
import io.expiringcache.internal.support.WriteLock;
import org.jspecify.annotations.Nullable;

/**
 * Entries in order of deadline.
 *
 * <p>Entries with one TTL expire in the order in which they were written, so a linked queue holds
 * them at constant cost. The others go to a heap. Unlike a timer wheel, both know their earliest
 * entry exactly, so a full cache can always drop an expired entry in place of a live one.
 */
final class DeadlineIndex<K> implements ExpiryIndex<K> {
  private final DeadlineHeap<K> heap = new DeadlineHeap<>();
  private @Nullable QueuedEntry<K> earliest;
  private @Nullable QueuedEntry<K> latest;

  @Override
  public boolean canQueue(long deadline) {
    return latest == null || ExpiryPolicy.hasPassed(latest.deadline, deadline);
  }

  @Override
  public void add(TimedEntry<K> entry) {
    if (!(entry instanceof QueuedEntry<K> queued)) {
      heap.add((SlottedEntry<K>) entry);
      return;
    }
    if (latest == null) {
      earliest = queued;
    } else {
      latest.later = queued;
      queued.earlier = latest;
    }
    latest = queued;
  }

  @Override
  public void remove(TimedEntry<K> entry) {
    if (!(entry instanceof QueuedEntry<K> queued)) {
      heap.remove((SlottedEntry<K>) entry);
      return;
    }
    if (queued.earlier == null) {
      earliest = queued.later;
    } else {
      queued.earlier.later = queued.later;
    }
    if (queued.later == null) {
      latest = queued.earlier;
    } else {
      queued.later.earlier = queued.earlier;
    }
    // A dead entry in the old generation would otherwise keep its young neighbours alive.
    queued.earlier = null;
    queued.later = null;
  }

  @Override
  public boolean hasDue(long now) {
    return isQueueDue(now) || heap.hasDue(now);
  }

  private boolean isQueueDue(long now) {
    return earliest != null && ExpiryPolicy.hasPassed(earliest.deadline, now);
  }

  @Override
  public @Nullable TimedEntry<K> nextExpired(long now) {
    return isQueueDue(now) ? earliest : heap.firstIfExpired(now);
  }

  @Override
  public Sweep<K> newSweep(boolean complete) {
    return (now, remover) -> {
      for (int i = 0; i < WriteLock.BATCH && hasDue(now); i++) {
        TimedEntry<K> expired = nextExpired(now);
        if (expired != null) {
          remover.accept(expired);
        }
      }
      return hasDue(now);
    };
  }
}
