package io.expiringcache.internal.tiers;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.BulkRemover;
import io.expiringcache.internal.memory.ByteLimit;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Store.Change;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.WriteLock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Memory, and the store behind it if there is one.
 *
 * <p>A change is encoded first, under no lock. It then joins the store's queue under the same hold
 * of the write lock that applies it to memory, so both see changes in one order. Waiting for the
 * store comes last, and is the caller's choice. What is read from the store enters memory under a
 * claim, as a loaded value does, and so never overwrites an invalidation.
 */
public final class TieredCache<K, V> {
  private static final int PROBE = 32;

  private final MemoryCache<K, V> memory;
  private final @Nullable Store<K, V> store;
  private final ExpiryPolicy expiry;
  private final KeyParts<K> keyParts;
  private final Claims<K> claims;

  public TieredCache(
      MemoryCache<K, V> memory,
      Claims<K> claims,
      @Nullable Store<K, V> store,
      ExpiryPolicy expiry,
      KeyParts<K> keyParts) {
    this.memory = memory;
    this.claims = claims;
    this.store = store;
    this.expiry = expiry;
    this.keyParts = keyParts;
  }

  public boolean hasStoredValues() {
    return store != null && store.holdsValues();
  }

  /** Applies a write to both tiers, ends its claim, and returns the live value that memory had. */
  public @Nullable V write(Write<K, V> requested, PendingWrites pending) {
    Write<K, V> write = requested.withTtl(expiry.jittered(requested.ttl()));
    try {
      if (store == null) {
        return memory.apply(write, null);
      }
      Change change = changeFor(store, write);
      return memory.apply(write, () -> pending.add(change.enqueue()));
    } finally {
      if (write.claim() != null) {
        release(write.claim());
      }
    }
  }

  /** If another writer comes between this and the put, either value may be the newer. */
  public DeferredWrite deferPut(Write<K, V> put) {
    K key = put.key();
    Claim<K> since = claims.take(key);
    return new DeferredWrite() {
      @Override
      public void apply(PendingWrites pending) {
        write(put.guardedBy(since), pending);
        if (!since.wasApplied()) {
          write(Write.remove(key), pending);
        }
        discard();
      }

      @Override
      public void discard() {
        claims.release(since);
      }
    };
  }

  /**
   * Looks in memory and the store, and again if another writer comes between that and the write.
   *
   * <p>Memory refuses a guarded value while one of its tags is being invalidated. That may be
   * waiting for this caller, through a removal listener, so the value then goes to the store alone.
   */
  public @Nullable V writeIfAbsent(Write<K, V> write, PendingWrites pending) {
    if (store == null || !store.holdsValues()) {
      return write(write, pending);
    }
    while (true) {
      Claim<K> since = claims.take(write.key());
      try {
        V held = memory.peek(write.key());
        held = held != null ? held : fetch(List.of(write.key()), true).join().get(write.key());
        held = held != null ? held : write(write.guardedBy(since), pending);
        if (held == null && !since.wasApplied() && since.isValid()) {
          Change change = changeFor(store, write.withTtl(expiry.jittered(write.ttl())));
          Write<K, V> keepsNothing = write.withTtl(Ttl.ZERO).withTags(Tags.none()).guardedBy(since);
          held = memory.apply(keepsNothing, () -> pending.add(change.enqueue()));
        }
        if (held != null || since.wasApplied()) {
          return held;
        }
      } finally {
        claims.release(since);
      }
    }
  }

  private Change changeFor(Store<K, V> store, Write<K, V> write) {
    V value = write.keepsValue() ? write.value() : null;
    Claim<K> claim = write.claim();
    if (claim == null) {
      return value == null
          ? store.remove(write.key())
          : store.put(write.key(), value, write.ttl(), write.tags());
    } else if (value != null) {
      return store.fill(write.key(), value, write.ttl(), write.tags(), claim.lease);
    }
    // A load that keeps nothing had found nothing stored. A refresh had, and that is now outdated.
    return write.replaces() == null ? Change.none() : store.remove(write.key());
  }

  public void release(Claim<K> claim) {
    claims.release(claim);
    releaseLease(claim);
  }

  public void releaseLease(Claim<K> claim) {
    Store.Lease lease = claim.lease;
    if (lease != null) {
      lease.release();
    }
  }

  /**
   * Looks for claimed keys in the store, and copies what it finds to memory. The future is complete
   * on return if the caller blocks.
   *
   * @param accepts a value that fails it counts as missing, and its claim gets a lease to replace
   *     it
   */
  public CompletableFuture<Map<K, V>> fetch(
      List<? extends Claim<K>> wanted,
      Store.Intent intent,
      boolean blocking,
      Predicate<? super V> accepts) {
    if (store == null || wanted.isEmpty() || !store.holdsValues()) {
      return CompletableFuture.completedFuture(Map.of());
    }
    Account account = memory.account();
    long askedAt = account == null ? 0 : expiry.now();
    var reply = store.read(wanted.stream().map(Claim::key).toList(), intent);
    return (blocking ? CompletableFuture.completedFuture(reply.await()) : reply.async())
        .thenCompose(
            answers -> {
              if (account != null) {
                account.readFromStore(wanted.size(), expiry.now() - askedAt);
              }
              Map<K, V> values = new HashMap<>();
              List<Claim<K>> refused = new ArrayList<>();
              for (Claim<K> claim : wanted) {
                Store.Found<V> found = answers.get(claim.key());
                V value = found == null ? null : liveValue(claim, found);
                if (found != null && value != null && accepts.test(value)) {
                  claim.tags = found.tags();
                  memory.apply(Write.copy(claim, value, found.savedAt(), found.ttl()), null);
                  values.put(claim.key(), value);
                } else if (value != null && intent != Store.Intent.REFRESH) {
                  refused.add(claim);
                }
              }
              return fetch(refused, Store.Intent.REFRESH, blocking, accepts)
                  .thenApply(leased -> values);
            });
  }

  private @Nullable V liveValue(Claim<K> claim, Store.Found<V> found) {
    claim.lease = found.lease();
    return found.value() == null
            || ExpiryPolicy.hasOutlived(found.savedAt(), found.ttl(), expiry.now())
        ? null
        : found.value();
  }

  /** Reads keys from the store for a caller who is not going to load them. */
  public CompletableFuture<Map<K, V>> fetch(List<K> keys, boolean blocking) {
    List<Claim<K>> taken = keys.stream().map(claims::take).toList();
    return fetch(taken, Store.Intent.READ, blocking, value -> true)
        .whenComplete((found, failure) -> taken.forEach(this::release));
  }

  /** See {@link BulkRemover#removeByPrefix}. */
  public long removeByPrefix(List<?> parts, Set<K> writtenNext, PendingWrites pending) {
    Change change = store == null ? Change.none() : store.removeByPrefix(parts);
    return memory
        .bulk()
        .removeByPrefix(keyParts, parts, writtenNext, () -> pending.add(change.enqueue()));
  }

  public long removeByTags(Tags tags, PendingWrites pending) {
    if (store == null) {
      return memory.bulk().removeByTags(tags, () -> {});
    }
    Change change = store.removeByTags(tags);
    return memory.bulk().removeByTags(tags, () -> pending.add(change.enqueue()));
  }

  public long removeIf(BiPredicate<? super K, ? super V> test) {
    if (store == null) {
      return memory.bulk().removeIf(test, () -> {});
    }
    // Only this side can run the test, so each match is removed by key, from the store and every
    // node.
    memory.bulk().revokeClaims(key -> true, () -> {});
    AtomicLong removed = new AtomicLong();
    if (!store.scanKeys(keys -> removed.addAndGet(removeStoredIf(store, keys, test)))) {
      Change clear = store.removeByPrefix(List.of());
      PendingWrites pending = new PendingWrites();
      removed.addAndGet(memory.bulk().removeIf(test, () -> pending.add(clear.enqueue())));
      pending.await();
      return removed.get();
    }
    Set<K> matches = new HashSet<>();
    memory
        .bulk()
        .removeIf(
            (key, value) -> {
              // Only noted here, and removed below.
              if (test.test(key, value)) {
                matches.add(key);
              }
              return false;
            },
            () -> {});
    removeKeys(matches);
    return removed.get() + matches.size();
  }

  /** A key whose value cannot be read may match, so it goes too, but is not counted. */
  private int removeStoredIf(
      Store<K, V> store, List<K> keys, BiPredicate<? super K, ? super V> test) {
    Map<K, Store.Found<V>> found = store.read(keys, Store.Intent.READ).await();
    List<K> leaving = new ArrayList<>();
    int matches = 0;
    for (K key : keys) {
      Store.Found<V> each = found.get(key);
      if (each == null) {
        leaving.add(key);
      } else if (test.test(key, requireNonNull(each.value()))) {
        leaving.add(key);
        matches++;
      }
    }
    removeKeys(leaving);
    return matches;
  }

  private void removeKeys(Collection<K> keys) {
    PendingWrites pending = new PendingWrites();
    keys.forEach(key -> write(Write.remove(key), pending));
    pending.await();
  }

  /** Copies the newest stored entries that fit to memory, and reports how many after each batch. */
  public void preload(LongConsumer progress) {
    ByteLimit<K, V> bytes = memory.limit();
    long limit = memory.capacity();
    if (bytes != null) {
      // A few entries show how large they are.
      preload(Math.min(limit, PROBE), loaded -> {});
      limit = Math.min(limit, bytes.entriesThatFit());
    }
    if (limit > 0) {
      preload(limit, progress);
    }
  }

  private void preload(long limit, LongConsumer progress) {
    if (store != null) {
      batches(store.newestKeys(limit))
          .forEach(keys -> progress.accept(fetch(keys, true).join().size()));
    }
  }

  private List<List<K>> batches(List<K> keys) {
    List<List<K>> batches = new ArrayList<>();
    for (int from = 0; from < keys.size(); from += WriteLock.BATCH) {
      batches.add(keys.subList(from, Math.min(keys.size(), from + WriteLock.BATCH)));
    }
    return batches;
  }

  public long sweep(boolean complete) {
    long removed = memory.sweep(complete);
    if (store != null) {
      store.sweep();
    }
    return removed;
  }

  public void close() {
    if (store != null) {
      store.close();
    }
  }
}
