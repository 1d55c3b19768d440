package io.expiringcache.internal.entry;

import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * An entry that never expires, and the base of those that do.
 *
 * <p>Value and deadline never change, except in an {@link OverwritableEntry}: a write makes a new
 * entry. So a reader needs no lock to see the two together, and an entry's identity tells whether
 * its key has been written since.
 */
public class Entry<K> extends Link {
  private static final VarHandle MARK = Handles.field(MethodHandles.lookup(), "mark", int.class);
  private static final VarHandle CHAIN =
      Handles.field(MethodHandles.lookup(), "chain", Entry.class);

  static final VarHandle HELD = Handles.field(MethodHandles.lookup(), "held", Object.class);

  public final K key;
  public final int hash;

  /** The value, or in a cache with soft values the reference to it. */
  @SuppressWarnings("NullAway.Init") // Set through its handle, which spares each write a fence.
  public volatile Object held;

  /** The eviction policy's notes. Hits change it without the lock, by {@link #tryMark} only. */
  public int mark;

  @SuppressWarnings("UnusedVariable") // Written through its handle.
  private volatile @Nullable Entry<K> chain;

  public Entry(K key, Object held) {
    this.key = key;
    this.hash = hashOf(key);
    HELD.set(this, held);
  }

  /** Fixes value and deadline for good. The holder of the write lock does so before it decides. */
  public void seal() {}

  /** Its estimated bytes, or 0 in a cache that does not count them. */
  public long weight() {
    return 0;
  }

  /** Folds high bits into low ones, such that a run of ids still fills neighbouring buckets. */
  public static int hashOf(Object key) {
    int code = key.hashCode();
    int folded = code ^ (code >>> 16);
    return folded ^ (folded >>> 7);
  }

  /** The next entry in the same bucket of the hash table. */
  public final @Nullable Entry<K> chain() {
    return chain;
  }

  public final void chainTo(@Nullable Entry<K> entry) {
    CHAIN.setRelease(this, entry);
  }

  /** Changes the mark unless another thread just has, so that a hit never undoes the policy. */
  public final void tryMark(int expected, int changed) {
    MARK.compareAndSet(this, expected, changed);
  }
}
