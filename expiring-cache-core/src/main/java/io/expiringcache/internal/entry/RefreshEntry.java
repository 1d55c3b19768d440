package io.expiringcache.internal.entry;

import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An entry that is loaded again when it is read past a certain age. */
public class RefreshEntry<K> extends IdleEntry<K> {
  private static final VarHandle REFRESHING =
      Handles.field(MethodHandles.lookup(), "refreshing", boolean.class);

  public volatile long refreshAt;

  public volatile boolean refreshing;

  /** Refreshes that have failed in a row. Written only by whoever won {@link #tryBeginRefresh}. */
  public byte failures;

  /** Set if the deadline only stands in for none. */
  public final boolean endless;

  public RefreshEntry(
      K key, Object held, long deadline, long idleDeadline, long refreshAt, boolean endless) {
    super(key, held, deadline, idleDeadline);
    this.refreshAt = refreshAt;
    this.endless = endless;
  }

  public final boolean tryBeginRefresh() {
    return !refreshing && REFRESHING.compareAndSet(this, false, true);
  }
}
