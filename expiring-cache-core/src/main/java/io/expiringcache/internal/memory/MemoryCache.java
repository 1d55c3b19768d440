package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.values.ValueReferences;
import java.util.Collections;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The entries on the heap. A read is a map look-up and a check of the deadline, and takes no lock.
 * {@link MemoryWriter} makes the changes.
 */
public final class MemoryCache<K, V> {
  private final WriteLock lock;
  private final EntryTable<K, V> table;
  private final Claims<K> claims;
  private final ExpiryPolicy expiry;
  private final StatsCounter counters;
  private final @Nullable ByteLimit<K, V> limit;
  private final MemoryWriter<K, V> writer;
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
    this.counters = counters;
    this.map = table.map;
    this.policy = table.policy;
    this.values = table.values;
    this.writer = new MemoryWriter<>(lock, table, claims, expiry, notifier, counters, limit);
    this.bulk = new BulkRemover<>(writer, lock, table, claims, expiry, counters);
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
      writer.unlock(null);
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
   * @param underLock if given, runs under the lock if the write applies
   */
  public @Nullable V apply(Write<K, V> write, @Nullable Runnable underLock) {
    return writer.apply(write, underLock);
  }

  /** Frees dead entries in batches, and returns how many. See {@link ExpiryIndex#newSweep}. */
  public long sweep(boolean complete) {
    // One reading for the whole sweep, so that it ends even if entries keep expiring.
    long now = expiry.now();
    long spentBefore = expiry.spentBefore(now);
    ExpiryIndex.Sweep<K> sweep = table.index.newSweep(complete);
    lock.sweepStarted();
    try {
      return writer.inBatches(
              () -> sweep.batch(spentBefore, entry -> table.expire(entry, spentBefore, now)))
          + writer.inBatches(() -> table.freeCollected(now) || claims.dropAbandoned());
    } finally {
      lock.sweepEnded();
      counters.count(StatsEvent.SWEEP, expiry.now() - now);
    }
  }

  /** Changes the limit. A cache that is over it shrinks in batches. */
  public void resize(long capacity) {
    writer.locked(() -> table.changeCapacity(capacity));
    writer.inBatches(() -> table.shrinkTowards(capacity, expiry.now()));
  }

  /** The same for the cache's own limit in bytes. */
  public void resizeBytes(long maxBytes) {
    if (limit == null) {
      throw new IllegalStateException(
          "A cache that was built without a memory limit or budget cannot get a limit later");
    }
    writer.inBatches(() -> limit.shrinkTowards(maxBytes));
  }
}
