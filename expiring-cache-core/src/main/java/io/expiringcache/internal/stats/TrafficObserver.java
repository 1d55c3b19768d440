package io.expiringcache.internal.stats;

import io.expiringcache.Ttl;

/** Sees a cache's traffic, by the hashes of its keys. It is called on the caller's thread. */
public interface TrafficObserver {
  void read(int hash);

  /** Any value that is saved. */
  void saved(Ttl ttl);

  /** The application's own write. */
  void put(int hash, boolean overwrote);

  void removed(int hash);

  void cleared();
}
