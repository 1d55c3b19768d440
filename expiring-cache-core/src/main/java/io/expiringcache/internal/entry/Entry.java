package io.expiringcache.internal.entry;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * An entry that never expires, and the base of those that do.
 *
 * <p>Value and deadline are final: a write makes a new entry. So a reader needs no lock to see the
 * two together, and an entry's identity tells whether its key has been written since.
 */
public class Entry<K> extends Link {
  private static final VarHandle MARK;

  static {
    try {
      MARK = MethodHandles.lookup().findVarHandle(Entry.class, "mark", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  public final K key;

  /** The value, or in a cache with soft values the reference to it. */
  public final Object held;

  /** The eviction policy's notes. Hits change it without the lock, by {@link #tryMark} only. */
  public int mark;

  public Entry(K key, Object held) {
    this.key = key;
    this.held = held;
  }

  /** Changes the mark unless another thread just has, so that a hit never undoes the policy. */
  public final void tryMark(int expected, int changed) {
    MARK.compareAndSet(this, expected, changed);
  }
}
