package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tags.TagIndex;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Removes many entries from a {@link MemoryCache}: by prefix, by a test or by tag. */
public final class BulkRemover<K, V> {
  private final MemoryWriter<K, V> writer;
  private final WriteLock lock;
  private final EntryTable<K, V> table;
  private final Claims<K> claims;
  private final ExpiryPolicy expiry;
  private final StatsCounter counters;
  private final List<Predicate<K>> unfinishedPrefixes = new CopyOnWriteArrayList<>();

  BulkRemover(
      MemoryWriter<K, V> writer,
      WriteLock lock,
      EntryTable<K, V> table,
      Claims<K> claims,
      ExpiryPolicy expiry,
      StatsCounter counters) {
    this.writer = writer;
    this.lock = lock;
    this.table = table;
    this.claims = claims;
    this.expiry = expiry;
    this.counters = counters;
  }

  /** Under the lock, so that no write which has checked its claim is still to be made. */
  public void revokeClaims(Predicate<? super K> scope, Runnable underLock) {
    writer.locked(
        () -> {
          underLock.run();
          claims.revokeIf(scope);
        });
  }

  /**
   * Removes the keys that start with these parts, and returns how many were live.
   *
   * @param writtenNext keys whose claims stay valid, since the caller goes on to write them
   */
  public long removeByPrefix(
      KeyParts<K> keyParts, List<?> parts, Set<K> writtenNext, Runnable atTheStart) {
    TrafficObserver observer = counters.observer;
    if (observer != null && parts.isEmpty()) {
      observer.cleared();
    }
    Predicate<K> scope = keyParts.startWith(parts);
    unfinishedPrefixes.add(scope);
    try {
      revokeClaims(scope.and(key -> !writtenNext.contains(key)), atTheStart);
      return removeAll(scope, (key, value) -> true);
    } finally {
      unfinishedPrefixes.remove(scope);
    }
  }

  /**
   * Removes the key's entry now if a clear is on its way to it. A store is cleared before memory
   * is, so a value that was built on that entry would outlive the clear there.
   */
  public void finishClearOf(K key) {
    Entry<K> entry = table.map.get(key);
    if (entry != null && unfinishedPrefixes.stream().anyMatch(scope -> scope.test(key))) {
      removeIfPasses(entry, (any, value) -> true);
    }
  }

  /** Revokes every claim, then removes the entries that pass, and returns how many were live. */
  public long removeIf(BiPredicate<? super K, ? super V> test, Runnable atTheStart) {
    revokeClaims(key -> true, atTheStart);
    return removeAll(key -> true, test);
  }

  private long removeAll(Predicate<? super K> scope, BiPredicate<? super K, ? super V> test) {
    AtomicLong removed = new AtomicLong();
    table.map.forEach(
        seen -> {
          if (scope.test(seen.key) && removeIfPasses(seen, test)) {
            removed.incrementAndGet();
          }
        });
    return removed.get();
  }

  private boolean removeIfPasses(Entry<K> seen, BiPredicate<? super K, ? super V> test) {
    // An entry that was overwritten after its test is not removed unseen: its successor is tested.
    for (Entry<K> entry = seen; entry != null; entry = successor(entry)) {
      entry.seal();
      V value = table.values.of(entry);
      if (value != null && !test.test(entry.key, value)) {
        return false;
      }
      lock.lock();
      try {
        if (entry.isLinked()) {
          long now = expiry.now();
          table.remove(entry, RemovalCause.REMOVED, now);
          writer.observe(Write.remove(entry.key), false);
          return value != null && !ExpiryPolicy.isExpired(entry, now);
        }
      } finally {
        writer.unlock(null);
      }
    }
    return false;
  }

  private @Nullable Entry<K> successor(Entry<K> gone) {
    Entry<K> entry = table.map.get(gone.key);
    // Still there only if its key was changed in place, and later changed back.
    return entry == gone ? null : entry;
  }

  /** Defeats the loads that turn out to have one of the tags, and returns how many were live. */
  public long removeByTags(Tags tags, Runnable atTheStart) {
    Deque<TagIndex.Removal<K>> removals = new ArrayDeque<>();
    AtomicLong live = new AtomicLong();
    writer.locked(
        () -> {
          atTheStart.run();
          claims.tagInvalidations.add(tags);
          removals.addAll(table.tags.removalsOf(tags));
          if (!removals.isEmpty()) {
            claims.tagInvalidations.begin(tags);
          }
        });
    if (!removals.isEmpty()) {
      try {
        writer.inBatches(() -> removeSome(removals, live));
      } finally {
        writer.locked(() -> claims.tagInvalidations.end(tags));
      }
    }
    return live.get();
  }

  /** Begins an invalidation that has further steps outside memory, and returns what ends it. */
  public Runnable holdBack(Tags tags) {
    writer.locked(() -> claims.tagInvalidations.begin(tags));
    return () -> writer.locked(() -> claims.tagInvalidations.end(tags));
  }

  /** Returns whether there may be more. */
  private boolean removeSome(Deque<TagIndex.Removal<K>> removals, AtomicLong live) {
    long now = expiry.now();
    for (int i = 0; i < WriteLock.BATCH && !removals.isEmpty(); i++) {
      Entry<K> entry = removals.element().next();
      if (entry == null) {
        removals.remove();
        continue;
      }
      live.addAndGet(table.liveValue(entry, now) == null ? 0 : 1);
      table.remove(entry, RemovalCause.REMOVED, now);
      // So later callers do not wait for a load that was to replace this entry.
      claims.revoke(entry.key);
      writer.observe(Write.remove(entry.key), false);
    }
    return !removals.isEmpty();
  }
}
