package io.expiringcache.spring.internal.transaction;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What one transaction has done to one cache, held back until its outcome is known.
 *
 * <p>Keys that it has written or invalidated are hidden from it, so that it reads them from its own
 * view of the database. The result of an asynchronous method may arrive on another thread and after
 * the end, so each method returns whether it took the change. Late work may have succeeded outside
 * the transaction: its removals always apply, and its values only after a commit.
 */
public final class TransactionBuffer {
  /** Past this many changes, the commit clears the cache instead. */
  private static final int LIMIT = 10_000;

  private final ManagedCache<Object, Object> cache;

  /** Each key's put, or null for an invalidation. */
  private final Map<Object, @Nullable DeferredWrite> writes = new LinkedHashMap<>();

  private final Map<List<?>, Predicate<Object>> prefixes = new LinkedHashMap<>();
  private final List<DeferredWrite> fills = new ArrayList<>();
  private final Set<Object> undoOnRollback = new HashSet<>();
  private final DeferredTags tagsOfAllCaches;
  final DeferredTags tags = new DeferredTags();
  private boolean overflowed;
  private @Nullable End end;

  /** How a transaction ended. */
  enum End {
    COMMITTED,
    ROLLED_BACK,
    UNKNOWN
  }

  TransactionBuffer(ManagedCache<Object, Object> cache, DeferredTags tagsOfAllCaches) {
    this.cache = cache;
    this.tagsOfAllCaches = tagsOfAllCaches;
  }

  public synchronized boolean hides(Object key) {
    return overflowed
        || writes.containsKey(key)
        || prefixes.values().stream().anyMatch(test -> test.test(key))
        || tags.hide(cache, key)
        || tagsOfAllCaches.hide(cache, key);
  }

  /** Takes a put, or with null an invalidation. */
  boolean deferWrite(Object key, @Nullable Object held, Ttl ttl, Tags heldTags) {
    Object kept = ttl.equals(Ttl.ZERO) ? null : held;
    End ended = holdUnlessEnded(key, kept, ttl, heldTags);
    if (ended == null) {
      return true;
    } else if (ended == End.COMMITTED || kept == null) {
      return false;
    }
    // A late put is not kept, but has still outdated the value before it.
    PendingWrites pending = new PendingWrites();
    evict(key, pending);
    pending.finish(false);
    return true;
  }

  private synchronized @Nullable End holdUnlessEnded(
      Object key, @Nullable Object held, Ttl ttl, Tags heldTags) {
    if (end == null && hasSpace()) {
      discard(writes.put(key, held == null ? null : cache.deferPut(key, held, ttl, heldTags)));
    }
    return end;
  }

  /** Takes a value that was loaded after a miss. */
  public synchronized boolean deferFill(DeferredWrite fill) {
    if (end == End.COMMITTED) {
      return false;
    } else if (end == null && fills.size() < LIMIT) {
      fills.add(fill);
    } else {
      fill.discard();
    }
    return true;
  }

  private static void discard(@Nullable DeferredWrite write) {
    if (write != null) {
      write.discard();
    }
  }

  synchronized boolean deferRemoveByPrefix(List<?> prefix) {
    if (end != null) {
      return false;
    }
    Predicate<Object> matches = cache.startsWith(prefix);
    writes.keySet().stream().filter(matches).toList().forEach(key -> discard(writes.remove(key)));
    if (hasSpace()) {
      prefixes.put(prefix, matches);
    }
    return true;
  }

  /** For a write that could not wait. */
  synchronized void undoOnRollback(Object key) {
    if (end == null && hasSpace()) {
      undoOnRollback.add(key);
    }
  }

  private boolean hasSpace() {
    overflowed |= writes.size() + prefixes.size() + undoOnRollback.size() >= LIMIT;
    return !overflowed;
  }

  /** Which of the values were undone in the database is not known, so none is kept. */
  synchronized void forgetValues() {
    fills.forEach(DeferredWrite::discard);
    fills.clear();
    writes.values().forEach(TransactionBuffer::discard);
    writes.replaceAll((key, write) -> null);
    undoOnRollback.forEach(key -> writes.put(key, null));
  }

  void end(End how, PendingWrites pending) {
    List<List<?>> duePrefixes;
    Map<Object, @Nullable DeferredWrite> due;
    synchronized (this) {
      end = how;
      if (how == End.ROLLED_BACK || overflowed) {
        writes.values().forEach(TransactionBuffer::discard);
        writes.clear();
        prefixes.clear();
      }
      if (how != End.COMMITTED) {
        forgetValues();
      }
      duePrefixes = overflowed ? List.of(List.of()) : List.copyOf(prefixes.keySet());
      due = new LinkedHashMap<>(writes);
      writes.clear();
      prefixes.clear();
      overflowed = false;
    }
    Tags dueTags = tags.end(how);
    if (!dueTags.isEmpty()) {
      cache.removeByTags(dueTags, pending);
    }
    duePrefixes.forEach(prefix -> cache.removeAllStartingWith(prefix, due.keySet(), pending));
    due.forEach(
        (key, put) -> {
          if (put == null) {
            evict(key, pending);
          } else {
            put.apply(pending);
          }
        });
    // Nothing joins the fills once the end is set.
    fills.forEach(fill -> fill.apply(pending));
  }

  private void evict(Object key, PendingWrites pending) {
    cache.remove(key, pending);
  }
}
