package io.expiringcache.internal.budget;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.support.Checks;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One limit for many caches.
 *
 * <p>The limit is kept by one counter. A write takes its bytes from it before the entry is added,
 * and they return when the entry has left. If too few are free, the writer evicts from whichever
 * cache is furthest over its share. It never holds two caches' locks: it lets go of its own first,
 * and keeps what it has gathered in a {@link Reservation}.
 *
 * <p>Shares only say who must give way. So the limit does not depend on rebalancing, a step takes
 * no cache's lock, and a cache keeps what it has until another has a use for the space.
 */
public final class SharedBudget implements ManagedCache.Budget {
  /** An empty cache, with its counters and claims, and the longer history of a small one. */
  private static final long CACHE_BYTES = 12 * 1024;

  private static final long SMALLEST_ENTRY = 100;

  /** How far shares move towards the best split in a step. */
  private static final double PACE = 0.3;

  // The limits of how fast the caches' rates of reads fade in a step.
  private static final double MIN_FADE = 0.02;
  private static final double MAX_FADE = 0.2;

  // How many events each of a profile's stacks takes in a step: for all caches, and for one.
  private static final int ALL_EVENTS = 1 << 15;
  private static final int MIN_EVENTS = 256;
  private static final int MAX_EVENTS = 4096;

  private static final ThreadLocal<@Nullable Boolean> EVICTING = new ThreadLocal<>();

  /** The bytes of all entries and reservations. */
  private final AtomicLong taken = new AtomicLong();

  /** Orders steps, changes of the limit and new caches. Nothing is evicted under it. */
  private final ReentrantLock lock = new ReentrantLock();

  private volatile Account[] accounts = {};
  private volatile long maxBytes;
  private volatile long bookkeeping;

  /** The limit less the bookkeeping. */
  private volatile long capacity;

  private int eventsInAStep = MAX_EVENTS;
  private boolean warned;

  public SharedBudget(long maxBytes) {
    this.maxBytes = maxBytes;
    this.capacity = maxBytes;
  }

  /** Prepares a cache's account, which counts for nothing until it has joined. */
  public Account newAccount(
      BudgetedCache member, StatsCounter counters, LongSupplier clock, Ttl ttl, Ttl timeToIdle) {
    return new Account(
        this, member, new ReuseProfile(clock, counters::reads, ttl, timeToIdle), counters);
  }

  /** A new cache starts with an equal share. Its bookkeeping needs a {@link #shrinkToFit} after. */
  public void join(Account account) {
    lock.lock();
    try {
      Account[] all = Arrays.copyOf(accounts, accounts.length + 1);
      all[all.length - 1] = account;
      account.share = all.length == 1 ? capacity : capacity / (all.length - 1);
      fit(all);
      accounts = all;
    } finally {
      lock.unlock();
    }
  }

  /** Evicts until the limit holds. It runs removal listeners, so the caller holds no lock. */
  public void shrinkToFit() {
    repay(Long.MAX_VALUE);
  }

  @Override
  public void setMaxBytes(long bytes) {
    Checks.that(bytes > 0, "maxMemory must be at least 1 byte, but is " + bytes);
    lock.lock();
    try {
      maxBytes = bytes;
      fit(accounts);
    } finally {
      lock.unlock();
    }
    shrinkToFit();
  }

  /** Sets the bookkeeping aside, and scales the shares to what is left. */
  private void fit(Account[] all) {
    // Enough to tell what twice the budget would do.
    int stacks = ReuseProfile.stacksFor(maxBytes / SMALLEST_ENTRY * 2);
    long needed = all.length * (CACHE_BYTES + stacks * ReuseStack.BYTES);
    if (needed > maxBytes / 2 && !warned) {
      warned = true;
      System.getLogger("io.expiringcache")
          .log(
              Level.WARNING,
              ("The memory budget of %d bytes is too small: %d caches need %d bytes for"
                      + " bookkeeping. At most half the budget is set aside for that, so they can"
                      + " exceed it. Raise the budget, or use fewer caches.")
                  .formatted(maxBytes, all.length, needed));
    }
    long counted = Math.min(needed, maxBytes / 2);
    bookkeeping = counted;
    capacity = maxBytes - counted;
    double shares = Arrays.stream(all).mapToDouble(account -> (double) account.share).sum();
    for (Account account : all) {
      double part = shares == 0 ? 1.0 / all.length : (double) account.share / shares;
      account.share = (long) (part * (double) capacity);
      account.profile.resize(stacks, eventsInAStep);
    }
  }

  @Override
  public long maxBytes() {
    return maxBytes;
  }

  @Override
  public long usedBytes() {
    return taken.get() + bookkeeping;
  }

  public long freeBytes() {
    return Math.max(0, capacity - taken.get());
  }

  /** Takes as many of these bytes as are free, and returns how many. */
  public long take(long bytes) {
    while (true) {
      long before = taken.get();
      long granted = Math.min(bytes, capacity - before);
      if (granted <= 0) {
        return 0;
      } else if (taken.compareAndSet(before, before + granted)) {
        return granted;
      }
    }
  }

  public void giveBack(long bytes) {
    if (bytes != 0) {
      taken.addAndGet(-bytes);
    }
  }

  /** Has the reservation's donor evict for it, if it has one. The caller holds no cache's lock. */
  public boolean collect(Reservation reservation) {
    Account donor = reservation.donor;
    if (donor != null) {
      reservation.donor = null;
      evict(donor, Math.min(reservation.lacking, donor.excess()), reservation);
    }
    return donor != null;
  }

  /** A write that gathered its space before the limit was lowered evicts what it has added. */
  public void repayIfLowered(long added) {
    if (taken.get() > capacity && !isEvicting()) {
      repay(added);
    }
  }

  /** Evicts up to so many bytes while the limit is passed. */
  private void repay(long atMost) {
    for (long left = atMost; left > 0; ) {
      long over = taken.get() - capacity;
      Account donor = over <= 0 ? null : furthestOver(null);
      if (donor == null) {
        return;
      }
      left -= evict(donor, Math.min(Math.min(over, left), Math.max(1, donor.excess())), null);
    }
  }

  private static long evict(Account donor, long bytes, @Nullable Reservation reservation) {
    Boolean outer = EVICTING.get();
    EVICTING.set(true);
    try {
      return donor.member.evict(bytes, reservation);
    } finally {
      EVICTING.set(outer);
    }
  }

  /**
   * Whether this thread is in a removal listener that the budget set off. What that writes evicts
   * from no other cache, or a listener that moves entries to a second cache would recurse for good.
   */
  static boolean isEvicting() {
    return EVICTING.get() != null;
  }

  /** Of the caches that hold anything. */
  @Nullable Account furthestOver(@Nullable Account except) {
    Account furthest = null;
    long most = Long.MIN_VALUE;
    for (Account account : accounts) {
      long bytes = account.member.bytes();
      if (account != except && bytes > 0 && bytes - account.share > most) {
        furthest = account;
        most = bytes - account.share;
      }
    }
    return furthest;
  }

  long margin() {
    return capacity / 32 / Math.max(1, accounts.length);
  }

  long obtainableBy(Account asking) {
    long bytes = capacity;
    for (Account account : accounts) {
      bytes -= account == asking ? 0 : Math.min(account.member.bytes(), account.share);
    }
    return bytes;
  }

  @Override
  public void rebalance() {
    lock.lock();
    try {
      Account[] all = accounts;
      long reads = 0;
      long entries = 1;
      int busy = 0;
      for (Account account : all) {
        long own = account.endStep(eventsInAStep);
        reads += own;
        entries += account.member.entries();
        busy += own >= MIN_EVENTS ? 1 : 0;
      }
      eventsInAStep = Math.max(MIN_EVENTS, Math.min(MAX_EVENTS, ALL_EVENTS / Math.max(1, busy)));
      // While the whole application is quiet, nothing is learnt and nothing forgotten.
      if (reads > 0) {
        moveShares(
            all, Math.max(MIN_FADE, Math.min(MAX_FADE, (double) reads / 2 / (double) entries)));
      }
    } finally {
      lock.unlock();
    }
  }

  private void moveShares(Account[] all, double fade) {
    for (Account account : all) {
      account.updateRates(fade);
    }
    double[] shares = sharesOf(all);
    List<Demand> demands = Arrays.stream(all).map(account -> account.demand(true)).toList();
    double[] best = Demand.split(demands, shares, (double) capacity);
    for (int i = 0; i < all.length; i++) {
      all[i].share = (long) (shares[i] + PACE * (best[i] - shares[i]));
    }
  }

  private static double[] sharesOf(Account[] all) {
    return Arrays.stream(all).mapToDouble(account -> (double) account.share).toArray();
  }

  /** The curves only say how much better or worse than today, which is known exactly. */
  @Override
  public Duration loadTimePerRead(long bytes) {
    Checks.that(bytes > 0, "maxMemory must be at least 1 byte, but is " + bytes);
    lock.lock();
    try {
      Account[] all = accounts;
      List<Demand> demands = Arrays.stream(all).map(account -> account.demand(false)).toList();
      double[] today = Demand.split(demands, sharesOf(all), (double) capacity);
      double[] then =
          Demand.split(demands, sharesOf(all), (double) Math.max(bytes / 2, bytes - bookkeeping));
      double time = 0;
      double reads = 0;
      for (int i = 0; i < all.length; i++) {
        double gain = demands.get(i).savedWith(then[i]) - demands.get(i).savedWith(today[i]);
        time += Math.max(0, all[i].missTime() - gain);
        reads += all[i].readRate();
      }
      return Duration.ofNanos(reads == 0 ? 0 : (long) (time / reads));
    } finally {
      lock.unlock();
    }
  }
}
