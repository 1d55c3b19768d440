package io.expiringcache.internal.eviction;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.entry.Entry;
import org.jspecify.annotations.Nullable;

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
  public Entry<K> victim(@Nullable Entry<K> spared) {
    return requireNonNull(queue.firstBut(spared));
  }
}
