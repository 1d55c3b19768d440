package io.expiringcache.internal.memory;

import io.expiringcache.internal.store.Store;
import org.jspecify.annotations.Nullable;

/**
 * The right to save a value that is about to be computed. A put, remove or clear of its key revokes
 * it, which is how an invalidation wins without waiting for a load. It can be used once.
 */
public final class Claim<K> {
  final K key;
  final Claims.Term<K> term;
  volatile boolean used;

  /** The same right in a shared store, once that has been asked. */
  public volatile Store.@Nullable Lease lease;

  Claim(K key, Claims.Term<K> term) {
    this.key = key;
    this.term = term;
  }

  public K key() {
    return key;
  }

  public boolean wasUsed() {
    return used;
  }

  public boolean isValid() {
    return !used && !term.ended;
  }
}
