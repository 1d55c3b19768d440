package io.expiringcache.internal.eviction;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.Link;
import org.jspecify.annotations.Nullable;

/** A queue through the entries' own links. It is itself the link between its last and first. */
final class EntryQueue<K> extends Link {

  boolean isEmpty() {
    return !isLinked();
  }

  /** The oldest entry of a queue that is not empty. */
  @SuppressWarnings("unchecked") // Every link but this one came through addLast.
  Entry<K> first() {
    return (Entry<K>) next;
  }

  /** The oldest entry but this one, or null. */
  @SuppressWarnings("unchecked") // As above.
  @Nullable Entry<K> firstBut(@Nullable Entry<K> spared) {
    Link link = next == spared ? next.next : next;
    return link == this ? null : (Entry<K>) link;
  }

  void addLast(Entry<K> entry) {
    entry.linkBefore(this);
  }

  /** Moves an entry here from any queue. */
  void moveToEnd(Entry<K> entry) {
    if (previous != entry) {
      entry.previous.next = entry.next;
      entry.next.previous = entry.previous;
      entry.linkBefore(this);
    }
  }

  /** Moves all of another queue to the end of this one, in one step. */
  void takeAll(EntryQueue<K> other) {
    if (!other.isEmpty()) {
      previous.next = other.next;
      other.next.previous = previous;
      previous = other.previous;
      previous.next = this;
      other.previous = other;
      other.next = other;
    }
  }
}
