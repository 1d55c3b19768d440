package io.expiringcache.internal.entry;

import org.jspecify.annotations.Nullable;

/** An entry with the cache's usual TTL. Such entries expire in the order of their writes. */
public class QueuedEntry<K> extends TimedEntry<K> {
  public @Nullable QueuedEntry<K> earlier;
  public @Nullable QueuedEntry<K> later;

  public QueuedEntry(K key, Object held, long deadline) {
    super(key, held, deadline);
  }
}
