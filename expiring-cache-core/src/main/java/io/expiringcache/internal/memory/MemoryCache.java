package io.expiringcache.internal.memory;

import static java.util.Objects.requireNonNull;

import io.expiringcache.RemovalCause;
import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.budget.Reservation;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.OverwritableEntry;
import io.expiringcache.internal.entry.WeighedEntries;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.WriteLock;
import java.util.Collections;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The heap tier.
 *
 * <p>A read is a map look-up and a check of the deadline. Every change takes the one write lock,
 * which makes it atomic across the map, the eviction order and the expiry index; the exception is a
 * put over an {@link OverwritableEntry}, which touches none of them. Space is freed before an entry
 * is added, so the bound is never passed. No loader, listener or test of the application's runs
 * under the lock.
 */
public final class MemoryCache<K, V> {
  private final WriteLock lock;
  private final EntryTable<K, V> table;
  private final Claims<K> claims;
  private final ExpiryPolicy expiry;
  private final RemovalNotifier<K, V> notifier;
  private final StatsCounter counters;
  private final @Nullable ByteLimit<K, V> limit;
  private final BulkRemover<K, V> bulk;

  // The table's own, kept here to spare a hit one indirection.
  private final KeyIndex<K> map;
  private final EvictionPolicy<K> policy;
  private final ValueReferences<K, V> values;

  public MemoryCache(
      WriteLock lock,
      EntryTable<K, V> table,
      Claims<K> claims,
      ExpiryPolicy expiry,
      RemovalNotifier<K, V> notifier,
      StatsCounter counters,
      @Nullable ByteLimit<K, V> limit) {
    this.limit = limit;
    this.lock = lock;
    this.table = table;
    this.claims = claims;
    this.expiry = expiry;
    this.notifier = notifier;
    this.counters = counters;
    this.map = table.map;
    this.policy = table.policy;
    this.values = table.values;
    this.bulk = new BulkRemover<>(this, lock, table, claims, expiry, counters);
  }

  /**
   * Returns the live value and notes the use, or returns null. Counts hits, but not misses.
   *
   * @param accepts if given, a value that fails it is not returned
   */
  public @Nullable V read(K key, @Nullable Predicate<? super V> accepts) {
    Entry<K> entry = map.get(key);
    if (entry == null) {
      return null;
    }
    Object held = expiry.heldIfLive(entry);
    V value = held == null ? null : values.unwrap(held);
    if (value == null) {
      freeIfDead(entry);
      return null;
    } else if (accepts != null && !accepts.test(value)) {
      return null;
    }
    EvictionPolicy.hit(policy, entry);
    counters.hit(entry.hash);
    return value;
  }

  private void freeIfDead(Entry<K> entry) {
    if (expiry.isStale(entry, expiry.now())) {
      return;
    }
    lock.lock();
    try {
      entry.seal();
      long now = expiry.now();
      if (entry.isLinked() && table.liveValue(entry, now) == null) {
        table.remove(entry, RemovalCause.EXPIRED, now);
      }
    } finally {
      endTurn(null);
    }
  }

  /** Returns the live value or null, and leaves no trace. */
  public @Nullable V peek(K key) {
    Entry<K> entry = map.get(key);
    return entry == null ? null : table.liveValue(entry, expiry.now());
  }

  /** Returns the value if it has expired but may be served after a failed load, or null. */
  public @Nullable V staleValue(K key) {
    Entry<K> entry = map.get(key);
    return entry != null && expiry.isStale(entry, expiry.now()) ? values.of(entry) : null;
  }

  /**
   * Like {@link #peek}, and notes the value's tags in the claim. Any put that comes after this
   * revokes the claim, even one that had begun to write in place.
   */
  public @Nullable V peekUnder(Claim<K> claim) {
    lock.lock();
    try {
      Entry<K> entry = map.get(claim.key);
      if (entry == null) {
        return null;
      }
      entry.seal();
      V value = table.liveValue(entry, expiry.now());
      claim.tags = value == null ? Tags.none() : table.tags.of(entry);
      return value;
    } finally {
      lock.unlock();
    }
  }

  public Set<K> liveKeys() {
    Set<K> keys = new HashSet<>();
    map.forEach(
        entry -> {
          if (table.liveValue(entry, expiry.now()) != null) {
            keys.add(entry.key);
          }
        });
    return Collections.unmodifiableSet(keys);
  }

  public BulkRemover<K, V> bulk() {
    return bulk;
  }

  /** Returns the key's entry, live or not. */
  public @Nullable Entry<K> entry(K key) {
    return map.get(key);
  }

  public Optional<Ttl> remainingTtl(K key) {
    Entry<K> entry = map.get(key);
    return entry == null || values.of(entry) == null ? Optional.empty() : expiry.remaining(entry);
  }

  public long capacity() {
    return table.capacity;
  }

  /** Returns null if the cache does not count bytes. */
  public @Nullable ByteLimit<K, V> limit() {
    return limit;
  }

  /** Returns null if the cache is under no budget. */
  public @Nullable Account account() {
    return limit == null ? null : limit.account();
  }

  public long size() {
    lock.lock();
    try {
      return table.lockedSize();
    } finally {
      lock.unlock();
    }
  }

  /**
   * The one write path. Returns the live value that the key had, whether or not it changed.
   *
   * @param inTheSameTurn if given, runs under the lock if the write applies
   */
  public @Nullable V apply(Write<K, V> write, @Nullable Runnable inTheSameTurn) {
    boolean mayBeInPlace = inTheSameTurn == null && write.isPlainPut() && !values.areSoft();
    long weight =
        limit == null || !write.keepsValue()
            ? 0
            : limit.weigher.weigh(write.key(), requireNonNull(write.value()), write.tags());
    V previous = mayBeInPlace ? overwriteInPlace(write, weight) : null;
    if (previous != null) {
      return previous;
    } else if (limit == null || weight == 0) {
      return applyLocked(write, mayBeInPlace, inTheSameTurn, null);
    }
    Reservation room = new Reservation(weight);
    try {
      return applyLocked(write, mayBeInPlace, inTheSameTurn, room);
    } finally {
      limit.finish(room);
    }
  }

  /** Returns null if the write needs the lock. */
  private @Nullable V overwriteInPlace(Write<K, V> write, long weight) {
    if (!(map.get(write.key()) instanceof OverwritableEntry<K> entry) || entry.weight() != weight) {
      return null;
    }
    // First, so that a guarded write cannot pass its check once this value is visible.
    claims.revoke(write.key());
    Object old = expiry.tryOverwrite(entry, requireNonNull(write.value()), write.ttl());
    if (old == null) {
      return null;
    }
    V previous = values.unwrap(old);
    EvictionPolicy.hit(policy, entry);
    observe(write, true);
    notifier.overwritten(entry.key, previous);
    return previous;
  }

  private @Nullable V applyLocked(
      Write<K, V> write,
      boolean mayBeInPlace,
      @Nullable Runnable inTheSameTurn,
      @Nullable Reservation room) {
    while (true) {
      lock.lock();
      try {
        Entry<K> old = map.get(write.key());
        if (old != null) {
          old.seal();
        }
        long now = expiry.now();
        V previous = table.liveValue(old, now);
        if (!write.appliesOver(old, previous != null)
            || (write.isComputed() && claims.isEvicting(write.tags()))) {

          return previous;
        }
        if (old != null && (previous == null || !write.keepsValue())) {
          table.remove(old, write.cause(), now);
          old = null;
        }
        if (!write.keepsValue() || save(write, old, now, mayBeInPlace, room)) {
          if (inTheSameTurn != null) {
            inTheSameTurn.run();
          }
          settleClaims(write);
          observe(write, previous != null);
          return previous;
        }
      } finally {
        endTurn(room);
      }
      if (limit == null || room == null || !limit.collect(room)) {
        lock.giveWay();
      }
    }
  }

  void endTurn(@Nullable Reservation room) {
    try {
      if (limit != null) {
        limit.settle(room);
      }
    } finally {
      notifier.unlockAndTell(lock);
    }
  }

  /** Returns false if making room needs another turn. */
  private boolean save(
      Write<K, V> write,
      @Nullable Entry<K> old,
      long now,
      boolean mayBeInPlace,
      @Nullable Reservation room) {
    ByteLimit.Room found = makeRoom(old, now, room);
    if (found == ByteLimit.Room.NEEDS_ANOTHER_TURN) {
      return false;
    } else if (found == ByteLimit.Room.REFUSED) {
      // The write still counts as made: it outdates the old value, and goes on to the store.
      if (old != null) {
        table.remove(old, RemovalCause.REPLACED, now);
      }
      counters.count(StatsEvent.OVERSIZED);
      return true;
    }
    Object held = values.hold(write.key(), requireNonNull(write.value()));
    long savedAt = write.savedAt() == null ? now : write.savedAt();
    Entry<K> entry =
        old != null && mayBeInPlace
            ? expiry.newOverwritableEntry(old, held, write.ttl(), now)
            : null;
    if (entry == null) {
      entry = expiry.newEntry(write.key(), held, write.ttl(), savedAt, table.index);
    }
    if (room != null) {
      entry = WeighedEntries.of(entry, room.weight);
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

  private ByteLimit.Room makeRoom(@Nullable Entry<K> old, long now, @Nullable Reservation room) {
    if (limit != null && room != null && !limit.admits(room.weight)) {
      return ByteLimit.Room.REFUSED;
    } else if (old == null && !table.makeRoom(now, expiry.spentBefore(now))) {
      return ByteLimit.Room.NEEDS_ANOTHER_TURN;
    }
    return limit == null || room == null ? ByteLimit.Room.MADE : limit.makeRoom(room, old, now);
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

  /** Frees dead entries in turns, and returns how many. See {@link ExpiryIndex#newSweep}. */
  public long sweep(boolean complete) {
    // One reading for the whole sweep, so that it ends even if entries keep expiring.
    long now = expiry.now();
    long spentBefore = expiry.spentBefore(now);
    ExpiryIndex.Sweep<K> sweep = table.index.newSweep(complete);
    lock.sweepStarted();
    try {
      return inTurns(() -> sweep.turn(spentBefore, entry -> table.expire(entry, spentBefore, now)))
          + inTurns(() -> table.freeCollected(now) || claims.dropAbandoned());
    } finally {
      lock.sweepEnded();
      counters.count(StatsEvent.SWEEP, expiry.now() - now);
    }
  }

  /** Changes the bound. A cache that is over it shrinks in turns. */
  public void resize(long capacity) {
    locked(() -> table.changeCapacity(capacity));
    inTurns(() -> table.shrinkTowards(capacity, expiry.now()));
  }

  /** The same for the cache's own limit in bytes. */
  public void resizeBytes(long maxBytes) {
    if (limit == null) {
      throw new IllegalStateException(
          "A cache that was built without a limit in bytes cannot get one");
    }
    inTurns(() -> limit.shrinkTowards(maxBytes));
  }

  /** Repeats a job while it returns true, and returns how many entries it removed. */
  long inTurns(BooleanSupplier turn) {
    long removed = 0;
    for (boolean more = true; more; ) {
      lock.lock();
      try {
        long before = table.lockedSize();
        more = turn.getAsBoolean();
        removed += before - table.lockedSize();
      } finally {
        endTurn(null);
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
