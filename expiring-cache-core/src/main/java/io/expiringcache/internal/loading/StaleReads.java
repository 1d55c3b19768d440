package io.expiringcache.internal.loading;

import io.expiringcache.internal.entry.Entry;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which objects were served as stale values.
 *
 * <p>A source may read its own cache on another thread, where that is not seen as a nested call,
 * and return the stale value that it got. Saving that would make it fresh again. It is told from a
 * new value by identity, since a new one is often equal. All is held weakly, so nothing outlives
 * the stale entry or the caller's copy.
 */
public final class StaleReads {
  private final AtomicLong count = new AtomicLong();

  /** A source may return a constant, so the cache's own object is suspect only for a while. */
  private final Map<Entry<?>, Long> latest = Collections.synchronizedMap(new WeakHashMap<>());

  private final Set<Copy> copies = ConcurrentHashMap.newKeySet();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  /** How many stale values have been served for failed loads. */
  long count() {
    return count.get();
  }

  void noteRead(@Nullable Entry<?> entry) {
    latest.merge(entry, count.incrementAndGet(), Math::max);
  }

  boolean wasReadSince(@Nullable Entry<?> entry, long earlierCount) {
    return latest.getOrDefault(entry, 0L) > earlierCount;
  }

  void noteCopy(Object copy) {
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      copies.remove(gone);
    }
    copies.add(new Copy(copy, collected));
  }

  boolean isCopy(Object value) {
    return copies.contains(new Copy(value, null));
  }

  private static final class Copy extends WeakReference<Object> {
    private final int hash;

    Copy(Object copy, @Nullable ReferenceQueue<Object> queue) {
      super(copy, queue);
      hash = System.identityHashCode(copy);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      Object copy = get();
      return other == this || (copy != null && other instanceof Copy that && that.get() == copy);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }
}
