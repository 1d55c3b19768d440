package io.expiringcache.internal.spi;

import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import java.util.List;

/** What a store knows of the cache that it serves, and may ask of it. */
public interface StoreContext<K> {
  String name();

  String version();

  Ticker ticker();

  /** How long a read may wait for another node's load. Forever if it is not set. */
  Ttl waitTimeout();

  /** A key that is not composite is its own one part. */
  List<?> partsOf(K key);

  boolean isExpired(Store.Found<?> value);

  /** Drops a copy from memory, and defeats the loads that would replace it. */
  void drop(K key);

  /** With no parts, every key. */
  void dropByPrefix(List<?> parts);

  void dropByTags(Tags tags);

  /** Counts an operation that the store failed, or was spared while it was failing. */
  void recordFailure();

  void recordUnreadable();

  /** Counts an emptying of memory that no application asked for. */
  void recordDrop();

  /** Counts a clear of the store that no application asked for. */
  void recordPurge();

  /** Counts a value that stays in memory only, by the name of the class at fault. */
  void recordUnstorable(String type);
}
