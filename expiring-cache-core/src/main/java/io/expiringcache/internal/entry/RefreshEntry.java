package io.expiringcache.internal.entry;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;

/** An entry that is loaded again when it is read past a certain age. */
public final class RefreshEntry<K> extends IdleEntry<K> {
  @SuppressWarnings("rawtypes") // A class literal has no type arguments.
  private static final AtomicLongFieldUpdater<RefreshEntry> REFRESH_AT =
      AtomicLongFieldUpdater.newUpdater(RefreshEntry.class, "refreshAt");

  public volatile long refreshAt;

  /** Refreshes that have failed in a row. Written only by whoever won {@link #tryMoveRefresh}. */
  public byte failures;

  /** Set if the deadline only stands in for none. */
  public final boolean endless;

  public RefreshEntry(
      K key, Object held, long deadline, long idleDeadline, long refreshAt, boolean endless) {
    super(key, held, deadline, idleDeadline);
    this.refreshAt = refreshAt;
    this.endless = endless;
  }

  public boolean tryMoveRefresh(long expected, long time) {
    return REFRESH_AT.compareAndSet(this, expected, time);
  }
}
