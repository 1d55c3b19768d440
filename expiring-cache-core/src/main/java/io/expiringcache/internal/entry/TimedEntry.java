package io.expiringcache.internal.entry;

import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An entry that expires. */
public abstract class TimedEntry<K> extends Entry<K> {
  static final VarHandle DEADLINE = Handles.field(MethodHandles.lookup(), "deadline", long.class);

  /** The ticker's reading at which the TTL runs out. Readings wrap: compare by subtraction. */
  public volatile long deadline;

  TimedEntry(K key, Object held, long deadline) {
    super(key, held);
    DEADLINE.set(this, deadline);
  }

  /** When it expires unless it is used again. */
  public long expiresAt() {
    return deadline;
  }
}
