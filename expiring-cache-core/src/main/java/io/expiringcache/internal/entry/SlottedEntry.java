package io.expiringcache.internal.entry;

/** An entry that the expiry index keeps in an array. */
public class SlottedEntry<K> extends TimedEntry<K> {
  public int slot;

  public SlottedEntry(K key, Object held, long deadline) {
    super(key, held, deadline);
  }
}
