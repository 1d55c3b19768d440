package io.expiringcache.internal.memory;

import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.budget.BudgetedCache;
import io.expiringcache.internal.budget.Reservation;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.support.WriteLock;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A cache's limit in bytes: its own, its budget's, or both.
 *
 * <p>Space is freed before an entry is added, so neither is ever passed. The table only adds up its
 * entries. At the end of each batch, {@link #settle} publishes that sum and passes the difference
 * on to the budget, so a write that replaces as many bytes as it evicts does not touch the counter
 * that all caches share.
 */
public final class ByteLimit<K, V> implements BudgetedCache {
  public static final long NONE = Long.MAX_VALUE;

  /** So many entries give a better mean than the recent writes do. */
  private static final int REPRESENTATIVE = 32;

  /** Whether a write has its space. */
  enum Space {
    FOUND,
    NEEDS_ANOTHER_BATCH,
    REFUSED
  }

  private final Weigher<K, V> weigher;
  private final WriteLock lock;
  private final EntryTable<K, V> table;
  private final ExpiryPolicy expiry;
  private final RemovalNotifier<K, V> notifier;
  private final @Nullable Account account;

  /** What writes that are between two batches have gathered under the cache's own limit. */
  private final AtomicLong reserved = new AtomicLong();

  private volatile long maxBytes;

  /** The table's bytes as of the last settlement. */
  private volatile long bytes;

  // Steps of the budget read these without the lock, as hints.
  private int entries;
  private float recentWeight;

  /** The function opens the cache's account, or returns null if there is no budget. */
  public ByteLimit(
      WriteLock lock,
      EntryTable<K, V> table,
      ExpiryPolicy expiry,
      RemovalNotifier<K, V> notifier,
      Weigher<K, V> weigher,
      long maxBytes,
      Function<BudgetedCache, @Nullable Account> accounts) {
    this.lock = lock;
    this.table = table;
    this.expiry = expiry;
    this.notifier = notifier;
    this.weigher = weigher;
    this.maxBytes = maxBytes;
    this.account = accounts.apply(this);
  }

  public @Nullable Account account() {
    return account;
  }

  public long maxBytes() {
    return maxBytes;
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public long entries() {
    return entries;
  }

  @Override
  public long entryBytes() {
    int count = entries;
    return count >= REPRESENTATIVE ? bytes / count : (long) recentWeight;
  }

  @Override
  public long ceiling() {
    long usual = entryBytes();
    return usual == 0
        ? maxBytes
        : (long) Math.min((double) maxBytes, (double) table.capacity * (double) usual);
  }

  /** How many usual entries the cache could hold now, without taking another below its share. */
  public long entriesThatFit() {
    long space =
        account == null ? NONE : Math.max(account.share(), bytes + account.budget().freeBytes());
    long usual = entryBytes();
    return usual == 0 ? 0 : Math.min(space, maxBytes) / usual;
  }

  Weigher.Weighed<K, V> weigh(Write<K, V> write) {
    return weigher.weigh(
        write, account == null ? maxBytes : Math.min(maxBytes, account.budget().maxBytes()));
  }

  /** Whether it is worth evicting anything for this write. Requires the lock. */
  boolean admits(Reservation reservation) {
    long weight = reservation.weight;
    if (weight == Weigher.TOO_HEAVY
        || weight > maxBytes
        || (account != null && weight > account.budget().maxBytes())) {
      return false;
    }
    recentWeight += ((float) weight - recentWeight) / (recentWeight == 0 ? 1 : REPRESENTATIVE);
    long heldByOtherWrites = reserved.get() - reservation.own;
    return weight <= maxBytes - heldByOtherWrites
        && (account == null || account.couldHold(reservation));
  }

  /**
   * Evicts until the write's entry fits, for one batch at most. Requires the lock.
   *
   * @param old the live entry that it is to replace, if any
   */
  Space freeSpace(Reservation reservation, @Nullable Entry<K> old, long now) {
    long growth = reservation.weight - (old == null ? 0 : old.weight());
    releaseOwn(reservation);
    for (int i = 0; i < WriteLock.BATCH; i++) {
      boolean hasVictim = table.lockedSize() > (old == null ? 0 : 1);
      if (growth <= 0 || growth <= ownSpace()) {
        if (account == null || takeShared(account, reservation, growth)) {
          return Space.FOUND;
        }
        Account donor = account.donorFor(growth, hasVictim);
        if (donor == null) {
          return Space.REFUSED;
        } else if (donor != account) {
          reservation.donor = donor;
          break;
        }
      } else if (!hasVictim) {
        return Space.REFUSED;
      }
      table.freeOne(old, now);
      credit(reservation);
    }
    reservation.own = maxBytes == NONE ? 0 : Math.max(0, Math.min(growth, ownSpace()));
    reserved.addAndGet(reservation.own);
    reservation.waiting = true;
    return Space.NEEDS_ANOTHER_BATCH;
  }

  private long ownSpace() {
    return maxBytes - table.bytes - reserved.get();
  }

  private boolean takeShared(Account account, Reservation reservation, long growth) {
    credit(reservation);
    if (reservation.shared < growth) {
      reservation.shared += account.budget().take(growth - reservation.shared);
    }
    reservation.lacking = growth - reservation.shared;
    return reservation.lacking <= 0;
  }

  /** Publishes the table's bytes, and gives the reservation what was freed less what was added. */
  private void credit(Reservation reservation) {
    reservation.shared += publish();
  }

  private long publish() {
    long freed = bytes - table.bytes;
    if (freed != 0) {
      bytes = table.bytes;
    }
    entries = (int) Math.min(table.lockedSize(), Integer.MAX_VALUE);
    return freed;
  }

  /**
   * Ends a batch, before the lock is released.
   *
   * @param reservation set if the batch was a write's
   */
  void settle(@Nullable Reservation reservation) {
    if (reservation == null) {
      giveBack(publish());
      return;
    }
    credit(reservation);
    if (!reservation.waiting) {
      release(reservation);
    }
    reservation.waiting = false;
  }

  /** Between two batches of a write, returns whether another cache had to evict for it. */
  boolean collect(Reservation reservation) {
    return account != null && account.budget().collect(reservation);
  }

  /** Ends a write, however it went. The caller holds no lock. */
  void finish(Reservation reservation) {
    release(reservation);
    if (account != null) {
      account.budget().repayIfLowered(reservation.weight);
    }
  }

  private void release(Reservation reservation) {
    releaseOwn(reservation);
    giveBack(reservation.shared);
    reservation.shared = 0;
  }

  private void releaseOwn(Reservation reservation) {
    if (reservation.own != 0) {
      reserved.addAndGet(-reservation.own);
      reservation.own = 0;
    }
  }

  private void giveBack(long freed) {
    if (account != null) {
      account.budget().giveBack(freed);
    }
  }

  @Override
  public long evict(long wanted, @Nullable Reservation reservation) {
    boolean more;
    long freed;
    lock.lock();
    try {
      more = evictDownTo(table.bytes - wanted);
    } finally {
      // Before the listeners, which would otherwise find the budget still passed.
      freed = publish();
      if (reservation == null) {
        giveBack(freed);
      } else {
        reservation.shared += freed;
      }
      notifier.unlockAndTell(lock);
    }
    if (more) {
      lock.giveWay();
    }
    return freed;
  }

  /** Changes the cache's own limit by one batch's work, and returns whether more is to do. */
  boolean shrinkTowards(long target) {
    boolean more = evictDownTo(target);
    maxBytes = Math.max(table.bytes, target);
    return more;
  }

  private boolean evictDownTo(long target) {
    long now = expiry.now();
    for (int i = 0; i < WriteLock.BATCH && table.bytes > Math.max(0, target); i++) {
      table.freeOne(null, now);
    }
    return table.bytes > Math.max(0, target);
  }
}
