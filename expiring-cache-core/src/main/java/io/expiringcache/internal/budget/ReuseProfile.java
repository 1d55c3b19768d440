package io.expiringcache.internal.budget;

import static io.expiringcache.internal.budget.ReuseStack.BINS;
import static io.expiringcache.internal.budget.ReuseStack.BINS_PER_DOUBLING;
import static io.expiringcache.internal.budget.ReuseStack.FINGERPRINT;

import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.ReuseStack.Event;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.Hashes;
import java.util.Arrays;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;

/**
 * Learns a cache's hit ratio at every size, from its traffic alone. So a cache that has no memory
 * at all can still show what it would do with some.
 *
 * <p>A stack that sees a share of the keys, chosen by hash, finds them that much less deep (SHARDS,
 * Waldspurger et al. 2015). The first of these stacks sees all keys, and each further one a quarter
 * of the last one's, so a few kilobytes cover every size equally well. Neighbouring stacks overlap
 * and are blended, or a loop whose length falls between two could be seen by neither.
 *
 * <p>Callers update the stacks themselves, but never wait to: an event that finds them busy is
 * dropped. Each stack takes a limited number of events in a step and then pauses, so nearly all
 * hits of a busy cache pay for one comparison.
 */
final class ReuseProfile implements TrafficObserver {
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  /** Keeps the hash zero, which is often a hot key's, out of the sparse samples. */
  private static final int SALT = 0x6A09E667;

  private static final int MAX_STACKS = 13;
  private static final double[] ROOTS = {1, Math.pow(2, 0.25), Math.sqrt(2), Math.pow(2, 0.75)};
  private static final int BINS_PER_STACK = 2 * BINS_PER_DOUBLING;

  /** Times are kept to about a millisecond, so they wrap after 36 years. */
  private static final int TIME_SHIFT = 4;

  private static final long LONGEST_LIFE = Long.MAX_VALUE >> (TIME_SHIFT + 2);

  private final ReentrantLock lock = new ReentrantLock();
  private final LongSupplier clock;
  private final LongSupplier allReads;
  private final long timeToIdle;
  private volatile ReuseStack[] stacks = {};

  /** Keys whose position is below this concern a stack that has not paused. */
  private volatile long threshold;

  private int allowance;
  private long readsAtStep;

  /** A running mean of logarithms, so that a few TTLs of centuries do not drown the rest. */
  private volatile double logOfTtl;

  private volatile long lastTtl;

  ReuseProfile(LongSupplier clock, LongSupplier allReads, Ttl ttl, Ttl timeToIdle) {
    this.clock = clock;
    this.allReads = allReads;
    this.timeToIdle = timeToIdle.toNanos();
    this.lastTtl = ttl.toNanos();
    this.logOfTtl = Math.log1p((double) ttl.toNanos());
  }

  /** How many stacks it takes to see reuse among so many entries. */
  static int stacksFor(long entries) {
    int stacks = 1;
    while (stacks < MAX_STACKS && (ReuseStack.DEPTH / 2L) << (2 * (stacks - 1)) < entries) {
      stacks++;
    }
    return stacks;
  }

  /** The number of entries that a bin of {@link #hitRatios} reaches up to. */
  static double entriesAt(int bin) {
    return Math.scalb(ROOTS[bin % BINS_PER_DOUBLING], bin / BINS_PER_DOUBLING);
  }

  @Override
  public void read(int hash) {
    if (position(hash) < threshold) {
      record(timeToIdle < lastTtl ? Event.READ_AND_RENEW : Event.READ, hash);
    }
  }

  @Override
  public void put(int hash, boolean overwrote) {
    if (position(hash) < threshold) {
      record(overwrote ? Event.OVERWRITE : Event.PUT, hash);
    }
  }

  @Override
  public void removed(int hash) {
    if (position(hash) < threshold) {
      record(Event.REMOVE, hash);
    }
  }

  @Override
  public void saved(Ttl ttl) {
    // Most caches have one TTL, and then nothing is written.
    if (ttl.toNanos() != lastTtl) {
      double log = logOfTtl;
      logOfTtl = log + (Math.log1p((double) ttl.toNanos()) - log) / 16;
      long typical = Math.round(Math.expm1(logOfTtl));
      lastTtl = Math.abs(typical - ttl.toNanos()) < ttl.toNanos() / 64 ? ttl.toNanos() : typical;
    }
  }

  @Override
  public void cleared() {
    lock.lock();
    try {
      Arrays.stream(stacks).forEach(ReuseStack::clear);
    } finally {
      lock.unlock();
    }
  }

  /** Steps of the golden ratio give a sample almost exactly its share of any run of ids. */
  private static long position(int hash) {
    return Integer.toUnsignedLong(hash * GOLDEN_RATIO + SALT);
  }

  private static long thresholdOf(int stack) {
    return 1L << (Integer.SIZE - 2 * stack);
  }

  private void record(Event event, int hash) {
    ReuseStack[] all = stacks;
    int concerned = 0;
    while (concerned < all.length && position(hash) < thresholdOf(concerned)) {
      ReuseStack stack = all[concerned++];
      if (stack.pausedAt < 0) {
        stack.offered++;
      }
    }
    long now = clock.getAsLong();
    if (!lock.tryLock()) {
      return;
    }
    try {
      long fingerprint =
          Math.max(1, Hashes.mix(hash) >>> (Long.SIZE - ReuseStack.FINGERPRINT_BITS));
      long expiry = now + Math.min(LONGEST_LIFE, Math.min(lastTtl, timeToIdle));
      for (int i = 0; i < concerned; i++) {
        if (all[i].pausedAt < 0) {
          all[i].apply(event, fingerprint, coarse(now), coarse(expiry));
          if (all[i].applied >= allowance) {
            all[i].pausedAt = allReads.getAsLong();
            updateThreshold();
          }
        }
      }
    } finally {
      lock.unlock();
    }
  }

  private static long coarse(long time) {
    return time << TIME_SHIFT & ~FINGERPRINT;
  }

  private void updateThreshold() {
    ReuseStack[] all = stacks;
    int first = 0;
    while (first < all.length && all[first].pausedAt >= 0) {
      first++;
    }
    threshold = first < all.length ? thresholdOf(first) : 0;
  }

  /** Sets the number of stacks. Those that stay keep what they know. */
  void resize(int count, int eventsInAStep) {
    lock.lock();
    try {
      ReuseStack[] old = stacks;
      ReuseStack[] resized = new ReuseStack[count];
      Arrays.setAll(resized, i -> i < old.length ? old[i] : new ReuseStack());
      stacks = resized;
      allowance = eventsInAStep;
      updateThreshold();
    } finally {
      lock.unlock();
    }
  }

  /** Takes in the step's counts, lets every stack go on, and returns the step's reads. */
  long endStep(int eventsInAStep) {
    lock.lock();
    try {
      long reads = allReads.getAsLong();
      ReuseStack[] all = stacks;
      for (int i = 0; i < all.length; i++) {
        long until = all[i].pausedAt < 0 ? reads : all[i].pausedAt;
        all[i].endStep(Math.scalb((double) (until - readsAtStep), -2 * i));
      }
      long inStep = reads - readsAtStep;
      readsAtStep = reads;
      allowance = eventsInAStep;
      threshold = thresholdOf(0);
      return inStep;
    } finally {
      lock.unlock();
    }
  }

  /**
   * For each bin, the share of reads that need just that many entries to hit. Steps' thread only.
   */
  double[] hitRatios() {
    ReuseStack[] all = stacks;
    double[] ratios = new double[BINS + BINS_PER_STACK * (all.length - 1)];
    for (int i = 0; i < all.length; i++) {
      for (int bin = i == 0 ? 0 : BINS - BINS_PER_DOUBLING - BINS_PER_STACK; bin < BINS; bin++) {
        double fromLast = i == 0 ? 1 : handedOver(bin + BINS_PER_STACK);
        double toNext = i == all.length - 1 ? 0 : handedOver(bin);
        ratios[bin + BINS_PER_STACK * i] += (fromLast - toNext) * all[i].hitRatio(bin);
      }
    }
    return ratios;
  }

  /** Over a stack's last doubling of depth, the next one takes over by degrees. */
  private static double handedOver(int bin) {
    return Math.max(0, Math.min(1, (bin - (BINS - BINS_PER_DOUBLING) + 0.5) / BINS_PER_DOUBLING));
  }
}
