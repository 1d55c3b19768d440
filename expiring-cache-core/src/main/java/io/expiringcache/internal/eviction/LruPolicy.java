package io.expiringcache.internal.eviction;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.support.WriteLock;
import org.jspecify.annotations.Nullable;

/** Least recently used. */
final class LruPolicy<K> extends ReorderingPolicy<K> {
  private final EntryQueue<K> queue = new EntryQueue<>();

  LruPolicy(long capacity, WriteLock lock) {
    super(capacity, lock);
  }

  @Override
  void admit(Entry<K> entry) {
    queue.addLast(entry);
  }

  @Override
  void use(Entry<K> entry) {
    queue.moveToEnd(entry);
  }

  @Override
  Entry<K> firstBut(@Nullable Entry<K> spared) {
    return requireNonNull(queue.firstBut(spared));
  }
}
