package io.expiringcache.internal.entry;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;

/** An entry that also expires when it is left alone. */
public class IdleEntry<K> extends SlottedEntry<K> {
  @SuppressWarnings("rawtypes") // A class literal has no type arguments.
  private static final AtomicLongFieldUpdater<IdleEntry> IDLE_DEADLINE =
      AtomicLongFieldUpdater.newUpdater(IdleEntry.class, "idleDeadline");

  private volatile long idleDeadline;

  public IdleEntry(K key, Object held, long deadline, long idleDeadline) {
    super(key, held, deadline);
    this.idleDeadline = idleDeadline;
  }

  @Override
  public final long expiresAt() {
    long idle = idleDeadline;
    return idle - deadline < 0 ? idle : deadline;
  }

  /** Moves the idle deadline forward. Of racing readers, the one with the latest time wins. */
  public final void keepUntil(long time) {
    long current = idleDeadline;
    while (time - current > 0 && !IDLE_DEADLINE.compareAndSet(this, current, time)) {
      current = idleDeadline;
    }
  }
}
