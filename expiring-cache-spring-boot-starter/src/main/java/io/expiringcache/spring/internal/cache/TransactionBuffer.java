package io.expiringcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.Parts;
import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.store.PendingWrites;
import java.util.ArrayList;
import java.util.HashMap;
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
 * <p>Keys that it has written or evicted are hidden from it, so that it reads them from its own
 * view of the database. The result of an asynchronous method may arrive on another thread and after
 * the end, so each method returns whether it took the change. Late work may have succeeded outside
 * the transaction: its removals always apply, and its values only after a commit.
 */
public final class TransactionBuffer {
  /** Past this many changes, the commit clears the cache instead. */
  private static final int LIMIT = 10_000;

  private final Parts<Object, Object> parts;
  private final Map<Object, Write<Object, Object>> writes = new LinkedHashMap<>();
  private final Map<Object, Claim<Object>> putClaims = new HashMap<>();
  private final Map<List<?>, Predicate<Object>> prefixes = new LinkedHashMap<>();
  private final List<Write<Object, Object>> fills = new ArrayList<>();
  private final Set<Object> undoOnRollback = new HashSet<>();
  private boolean overflowed;
  private @Nullable End end;

  /** How a transaction ended. */
  enum End {
    COMMITTED,
    ROLLED_BACK,
    UNKNOWN
  }

  TransactionBuffer(Parts<Object, Object> parts) {
    this.parts = parts;
  }

  synchronized boolean hides(Object key) {
    return overflowed
        || writes.containsKey(key)
        || prefixes.values().stream().anyMatch(test -> test.test(key));
  }

  boolean defer(Write<Object, Object> write) {
    End ended = holdUnlessEnded(write);
    if (ended == null) {
      return true;
    }
    boolean isRemoval = write.claim() == null && !write.keepsValue();
    if (ended == End.COMMITTED || isRemoval) {
      return false;
    }
    discard(write);
    return true;
  }

  /** A late put is not kept, but has still outdated the value before it. */
  private void discard(Write<Object, Object> write) {
    Claim<Object> claim = write.claim();
    if (claim != null) {
      parts.tiers.release(claim);
    } else {
      PendingWrites pending = new PendingWrites();
      parts.tiers.write(Write.remove(write.key()), pending);
      pending.finish(false);
    }
  }

  private synchronized @Nullable End holdUnlessEnded(Write<Object, Object> write) {
    if (end != null) {
      return end;
    } else if (write.claim() != null) {
      if (fills.size() < LIMIT) {
        fills.add(write);
      }
    } else if (hasRoom()) {
      writes.put(write.key(), write);
      if (write.keepsValue()) {
        putClaims.computeIfAbsent(write.key(), parts.memory::claim);
      }
    }
    return null;
  }

  synchronized boolean deferRemoveByPrefix(List<?> prefix) {
    if (end != null) {
      return false;
    }
    Predicate<Object> matches = parts.keyParts.startWith(prefix);
    writes.keySet().removeIf(matches);
    if (hasRoom()) {
      prefixes.put(prefix, matches);
    }
    return true;
  }

  /** For a write that could not wait. */
  synchronized void undoOnRollback(Object key) {
    if (end == null && hasRoom()) {
      undoOnRollback.add(key);
    }
  }

  private boolean hasRoom() {
    overflowed |=
        Math.max(writes.size(), putClaims.size()) + prefixes.size() + undoOnRollback.size()
            >= LIMIT;
    return !overflowed;
  }

  /** Which of the values were undone in the database is not known, so none is kept. */
  synchronized void forgetValues() {
    fills.forEach(fill -> parts.tiers.release(requireNonNull(fill.claim())));
    fills.clear();
    undoOnRollback.forEach(key -> writes.put(key, Write.remove(key)));
    writes.replaceAll((key, write) -> Write.remove(key));
  }

  void end(End how, PendingWrites pending) {
    List<List<?>> duePrefixes;
    List<Write<Object, Object>> due = new ArrayList<>();
    Set<Object> written = new HashSet<>();
    synchronized (this) {
      end = how;
      if (how == End.ROLLED_BACK) {
        writes.clear();
        prefixes.clear();
      }
      if (how != End.COMMITTED) {
        forgetValues();
      }
      duePrefixes = overflowed ? List.of(List.of()) : List.copyOf(prefixes.keySet());
      if (!overflowed) {
        due.addAll(writes.values());
        written.addAll(writes.keySet());
      }
      due.addAll(fills);
      writes.clear();
      prefixes.clear();
      overflowed = false;
    }
    duePrefixes.forEach(prefix -> parts.tiers.removeByPrefix(prefix, written, pending));
    due.forEach(write -> apply(write, pending));
    putClaims.values().forEach(parts.tiers::release);
  }

  /** If another writer came between a put and its commit, either value may be the newer. */
  private void apply(Write<Object, Object> write, PendingWrites pending) {
    Claim<Object> since = write.claim() == null ? putClaims.get(write.key()) : null;
    parts.tiers.write(since == null ? write : write.guardedBy(since), pending);
    if (since != null && !since.wasUsed()) {
      parts.tiers.write(Write.remove(write.key()), pending);
    }
  }
}
