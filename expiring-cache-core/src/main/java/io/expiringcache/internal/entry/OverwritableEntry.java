package io.expiringcache.internal.entry;

import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The entry of a key that is written often. A put changes it in place, without the write lock.
 *
 * <p>The deadline only moves forward, so the expiry index at worst finds the entry too early, as it
 * does an idle one. The value is written before the deadline and read after it, so no reader sees
 * an old value with a new deadline. Whoever holds the write lock seals the entry before deciding
 * anything about it; from then on it is like any other, and a put replaces it.
 */
public class OverwritableEntry<K> extends SlottedEntry<K> {
  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
  private static final int OPEN = 0;
  private static final int WRITING = 1;
  private static final int SEALED = 2;
  private static final int SPINS = 64;

  @SuppressWarnings("UnusedVariable") // Written through its handle.
  private volatile int state;

  public OverwritableEntry(K key, Object held, long deadline) {
    super(key, held, deadline);
  }

  /**
   * Returns what was held before. Returns null, and changes nothing, if the entry is sealed or has
   * expired, or if the deadline would move back.
   */
  public final @Nullable Object tryOverwrite(Object value, long newDeadline, long now) {
    if (!leaveOpen(WRITING)) {
      return null;
    }
    try {
      Object old = held;
      if (now - deadline >= 0 || newDeadline - deadline < 0) {
        return null;
      }
      HELD.setRelease(this, value);
      DEADLINE.setRelease(this, newDeadline);
      return old;
    } finally {
      STATE.setRelease(this, OPEN);
    }
  }

  @Override
  public final void seal() {
    leaveOpen(SEALED);
  }

  /** Waits out another's write, which is a few instructions. Returns false if sealed already. */
  private boolean leaveOpen(int next) {
    for (int spins = 0; state != SEALED; spins++) {
      if (STATE.compareAndSet(this, OPEN, next)) {
        return true;
      } else if (spins < SPINS) {
        Thread.onSpinWait();
      } else {
        LockSupport.parkNanos(1);
      }
    }
    return false;
  }
}
