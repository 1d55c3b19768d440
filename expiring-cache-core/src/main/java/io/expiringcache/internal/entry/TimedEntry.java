package io.expiringcache.internal.entry;

/** An entry that expires. */
public abstract class TimedEntry<K> extends Entry<K> {
  /** The ticker's reading at which the TTL runs out. Readings wrap: compare by subtraction. */
  public final long deadline;

  TimedEntry(K key, Object held, long deadline) {
    super(key, held);
    this.deadline = deadline;
  }

  /** When it expires unless it is used again. */
  public long expiresAt() {
    return deadline;
  }
}
