package io.expiringcache.internal.eviction;

import io.expiringcache.internal.entry.Entry;

/** First in, first out. */
final class FifoPolicy<K> implements EvictionPolicy<K> {
  private final EntryQueue<K> queue = new EntryQueue<>();

  @Override
  public void onHit(Entry<K> entry) {}

  @Override
  public void add(Entry<K> entry) {
    queue.addLast(entry);
  }

  @Override
  public Entry<K> victim() {
    return queue.first();
  }
}
