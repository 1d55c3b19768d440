package io.expiringcache.internal.memory;

import static java.util.Objects.requireNonNull;

import io.expiringcache.RemovalCause;
import io.expiringcache.internal.budget.Reservation;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.OverwritableEntry;
import io.expiringcache.internal.entry.WeighedEntries;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.WriteLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Changes the entries of a {@link MemoryCache}.
 *
 * <p>Every change takes the one write lock, which makes it atomic across the map, the eviction
 * order and the expiry index; the exception is a put over an {@link OverwritableEntry}, which
 * touches none of them. Space is freed before an entry is added, so no limit is ever passed. No
 * loader, listener or test of the application's runs under the lock.
 */
final class MemoryWriter<K, V> {
  private final WriteLock lock;
  private final EntryTable<K, V> table;
  private final Claims<K> claims;
  private final ExpiryPolicy expiry;
  private final RemovalNotifier<K, V> notifier;
  private final StatsCounter counters;
  private final @Nullable ByteLimit<K, V> limit;

  MemoryWriter(
      WriteLock lock,
      EntryTable<K, V> table,
      Claims<K> claims,
      ExpiryPolicy expiry,
      RemovalNotifier<K, V> notifier,
      StatsCounter counters,
      @Nullable ByteLimit<K, V> limit) {
    this.lock = lock;
    this.table = table;
    this.claims = claims;
    this.expiry = expiry;
    this.notifier = notifier;
    this.counters = counters;
    this.limit = limit;
  }

  @Nullable V apply(Write<K, V> write, @Nullable Runnable underLock) {
    if (limit == null || !write.keepsValue()) {
      return apply(write, 0, underLock);
    }
    Weigher.Weighed<K, V> weighed = limit.weigh(write);
    return apply(weighed.write(), weighed.weight(), underLock);
  }

  private @Nullable V apply(Write<K, V> write, long weight, @Nullable Runnable underLock) {
    boolean mayBeInPlace = underLock == null && write.isPlainPut() && !table.values.areSoft();

    V previous = mayBeInPlace ? overwriteInPlace(write, weight) : null;
    if (previous != null) {
      return previous;
    } else if (limit == null || weight == 0) {
      return applyLocked(write, mayBeInPlace, underLock, null);
    }
    Reservation reservation = new Reservation(weight);
    try {
      return applyLocked(write, mayBeInPlace, underLock, reservation);
    } finally {
      limit.finish(reservation);
    }
  }

  /** Returns null if the write needs the lock. */
  private @Nullable V overwriteInPlace(Write<K, V> write, long weight) {
    if (!(table.map.get(write.key()) instanceof OverwritableEntry<K> entry)
        || entry.weight() != weight) {
      return null;
    }
    // First, so that a guarded write cannot pass its check once this value is visible.
    claims.revoke(write.key());
    Object old = expiry.tryOverwrite(entry, requireNonNull(write.value()), write.ttl());
    if (old == null) {
      return null;
    }
    V previous = table.values.unwrap(old);
    EvictionPolicy.hit(table.policy, entry);
    observe(write, true);
    notifier.overwritten(entry.key, previous);
    return previous;
  }

  private @Nullable V applyLocked(
      Write<K, V> write,
      boolean mayBeInPlace,
      @Nullable Runnable underLock,
      @Nullable Reservation reservation) {
    // A write that has removed the expired entry that it was to replace must not then miss it.
    Entry<K> removed = null;
    while (true) {
      lock.lock();
      try {
        Entry<K> old = table.map.get(write.key());
        if (old != null) {
          old.seal();
        }
        long now = expiry.now();
        V previous = table.liveValue(old, now);
        if (!write.appliesOver(old == null ? removed : old, previous != null)
            || (write.isComputed() && claims.isInvalidating(write.tags()))) {
          return previous;
        }
        if (old != null && (previous == null || !write.keepsValue())) {
          table.remove(old, write.cause(), now);
          removed = old;
          old = null;
        }
        if (!write.keepsValue() || save(write, old, now, mayBeInPlace, reservation)) {
          if (underLock != null) {
            underLock.run();
          }
          settleClaims(write);
          observe(write, previous != null);
          return previous;
        }
      } finally {
        unlock(reservation);
      }
      if (limit == null || reservation == null || !limit.collect(reservation)) {
        lock.giveWay();
      }
    }
  }

  void unlock(@Nullable Reservation reservation) {
    try {
      if (limit != null) {
        limit.settle(reservation);
      }
    } finally {
      notifier.unlockAndTell(lock);
    }
  }

  /** Returns false if freeing space needs another batch. */
  private boolean save(
      Write<K, V> write,
      @Nullable Entry<K> old,
      long now,
      boolean mayBeInPlace,
      @Nullable Reservation reservation) {
    ByteLimit.Space found = freeSpace(old, now, reservation);
    if (found == ByteLimit.Space.NEEDS_ANOTHER_BATCH) {
      return false;
    } else if (found == ByteLimit.Space.REFUSED) {
      // The write still counts as made: it outdates the old value, and goes on to the store.
      if (old != null) {
        table.remove(old, RemovalCause.REPLACED, now);
      }
      counters.count(StatsEvent.OVERSIZED);
      return true;
    }
    Object held = table.values.hold(write.key(), requireNonNull(write.value()));
    long savedAt = write.savedAt() == null ? now : write.savedAt();
    Entry<K> entry =
        old != null && mayBeInPlace
            ? expiry.newOverwritableEntry(old, held, write.ttl(), now)
            : null;
    if (entry == null) {
      entry = expiry.newEntry(write.key(), held, write.ttl(), savedAt, table.index);
    }
    if (reservation != null) {
      entry = WeighedEntries.of(entry, reservation.weight);
    }
    if (old == null) {
      table.add(entry);
    } else {
      table.replace(old, entry);
    }
    if (!write.tags().isEmpty()) {
      table.tags.add(entry, write.tags());
    }
    counters.put();
    return true;
  }

  private ByteLimit.Space freeSpace(
      @Nullable Entry<K> old, long now, @Nullable Reservation reservation) {
    if (limit != null && reservation != null && !limit.admits(reservation)) {
      return ByteLimit.Space.REFUSED;
    } else if (old == null && !table.freeSpace(now, expiry.spentBefore(now))) {
      return ByteLimit.Space.NEEDS_ANOTHER_BATCH;
    }
    return limit == null || reservation == null
        ? ByteLimit.Space.FOUND
        : limit.freeSpace(reservation, old, now);
  }

  void observe(Write<K, V> write, boolean overwrote) {
    TrafficObserver observer = counters.observer;
    if (observer == null) {
      return;
    }
    if (write.keepsValue()) {
      observer.saved(write.ttl());
    }
    // A fill is left out: a cache of another size would have had other misses.
    if (write.claim() == null && !write.keepsValue()) {
      observer.removed(Entry.hashOf(write.key()));
    } else if (write.claim() == null || write.replaces() != null) {
      observer.put(Entry.hashOf(write.key()), overwrote);
    }
  }

  private void settleClaims(Write<K, V> write) {
    if (write.guard() != null) {
      write.guard().applied = true;
    }
    // A refresh outdates what others are reading from the store, as a put does.
    if (write.claim() == null || write.replaces() != null) {
      claims.revoke(write.key());
    }
  }

  /** Repeats a job while it returns true, and returns how many entries it removed. */
  long inBatches(BooleanSupplier batch) {
    long removed = 0;
    for (boolean more = true; more; ) {
      lock.lock();
      try {
        long before = table.lockedSize();
        more = batch.getAsBoolean();
        removed += before - table.lockedSize();
      } finally {
        unlock(null);
      }
      lock.giveWay();
    }
    return removed;
  }

  void locked(Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }
}
