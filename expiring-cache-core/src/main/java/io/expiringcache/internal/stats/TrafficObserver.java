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

  /** Two observers as one. */
  record Both(TrafficObserver first, TrafficObserver second) implements TrafficObserver {
    @Override
    public void read(int hash) {
      first.read(hash);
      second.read(hash);
    }

    @Override
    public void saved(Ttl ttl) {
      first.saved(ttl);
      second.saved(ttl);
    }

    @Override
    public void put(int hash, boolean overwrote) {
      first.put(hash, overwrote);
      second.put(hash, overwrote);
    }

    @Override
    public void removed(int hash) {
      first.removed(hash);
      second.removed(hash);
    }

    @Override
    public void cleared() {
      first.cleared();
      second.cleared();
    }
  }
}
