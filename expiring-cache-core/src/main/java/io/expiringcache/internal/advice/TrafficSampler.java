package io.expiringcache.internal.advice;

import io.expiringcache.Ttl;
import io.expiringcache.internal.stats.TrafficObserver;
import io.expiringcache.internal.support.Hashes;
import io.expiringcache.internal.support.WriteLock;
import java.time.Duration;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;

/**
 * Notes what happens to a fixed share of the keys, chosen by hash, for shadow caches to replay
 * later.
 *
 * <p>When the buffer is full, recording pauses until all of it has been replayed. So however busy
 * the cache, callers mostly pay for one test of a flag, and the replay sees long unbroken
 * stretches.
 */
final class TrafficSampler implements TrafficObserver {
  private static final int CAPACITY = 1 << 18;
  private static final int EVENTS_PER_TOTAL = 1024;
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  /** What an event is. Its number is a salted hash, or for TOTAL all reads since the last one. */
  enum Kind {
    READ,
    PUT,
    OVERWRITE,
    REMOVE,
    CLEAR,
    TOTAL
  }

  /** Receives events in order. */
  interface Replay {
    void accept(Kind kind, int number, long time);
  }

  private final ReentrantLock lock = new ReentrantLock();
  private final Kind[] kinds = new Kind[CAPACITY];
  private final int[] numbers = new int[CAPACITY];
  private final long[] times = new long[CAPACITY];
  private final int salt;
  private final long threshold;
  private final LongSupplier clock;
  private final LongSupplier allReads;

  private volatile boolean paused;
  private volatile long written;
  private volatile long replayed;
  private long readsAtLastTotal;

  /** A running mean of logarithms, so that a few TTLs of centuries do not drown the rest. */
  private volatile double logOfTtl;

  TrafficSampler(double share, int salt, Ttl ttl, LongSupplier clock, LongSupplier allReads) {
    this.threshold = (long) (share * 0x1p32);
    this.salt = salt;
    this.clock = clock;
    this.allReads = allReads;
    this.readsAtLastTotal = allReads.getAsLong();
    this.logOfTtl = Math.log1p((double) ttl.toNanos());
  }

  @Override
  public void read(int hash) {
    if (!paused) {
      sample(Kind.READ, hash);
    }
  }

  @Override
  public void saved(Ttl ttl) {
    if (!paused) {
      double log = logOfTtl;
      logOfTtl = log + (Math.log1p((double) ttl.toNanos()) - log) / 64;
    }
  }

  Duration typicalTtl() {
    return Duration.ofNanos(Math.round(Math.expm1(logOfTtl)));
  }

  @Override
  public void put(int hash, boolean overwrote) {
    sample(overwrote ? Kind.OVERWRITE : Kind.PUT, hash);
  }

  @Override
  public void removed(int hash) {
    sample(Kind.REMOVE, hash);
  }

  @Override
  public void cleared() {
    record(Kind.CLEAR, 0);
  }

  /**
   * Steps of the golden ratio take almost exactly their share of any run of ids. A random choice is
   * off by the square root, enough to make a loop fit a shadow when it does not fit the cache.
   */
  private void sample(Kind kind, int hash) {
    if (Integer.toUnsignedLong(hash * GOLDEN_RATIO + salt) < threshold && !paused) {
      record(kind, (int) (Hashes.mix(hash ^ salt) >>> 8));
    }
  }

  private void record(Kind kind, int number) {
    lock.lock();
    try {
      if (!paused) {
        append(kind, number);
        paused = written - replayed >= CAPACITY - 2;
        if (paused || written % EVENTS_PER_TOTAL == 0) {
          appendTotal();
        }
      }
    } finally {
      lock.unlock();
    }
  }

  /** Closes the current stretch, so that a replay can account for all of it. */
  void mark() {
    lock.lock();
    try {
      if (!paused && written - replayed < CAPACITY - 3) {
        appendTotal();
      }
    } finally {
      lock.unlock();
    }
  }

  private void appendTotal() {
    long reads = allReads.getAsLong();
    append(Kind.TOTAL, (int) Math.min(reads - readsAtLastTotal, Integer.MAX_VALUE));
    readsAtLastTotal = reads;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private void append(Kind kind, int number) {
    int slot = (int) (written % CAPACITY);
    kinds[slot] = kind;
    numbers[slot] = number;
    times[slot] = clock.getAsLong();
    written++;
  }

  /** Replays some events, and returns whether there are more. One thread at a time. */
  boolean replay(Replay target) {
    long end = Math.min(written, replayed + WriteLock.BATCH);
    for (long next = replayed; next < end; next++) {
      int slot = (int) (next % CAPACITY);
      target.accept(kinds[slot], numbers[slot], times[slot]);
    }
    replayed = end;
    lock.lock();
    try {
      if (paused && end == written) {
        readsAtLastTotal = allReads.getAsLong();
        paused = false;
      }
      return end < written;
    } finally {
      lock.unlock();
    }
  }
}
