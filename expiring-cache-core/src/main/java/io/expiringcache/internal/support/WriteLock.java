package io.expiringcache.internal.support;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** A cache's one lock. Long jobs hold it in short batches, and let waiting threads in between. */
public final class WriteLock {
  /** The most entries that one batch may handle. */
  public static final int BATCH = 256;

  private static final long GIVE_WAY_NANOS = 50_000;
  private static final int SPINS = 64;
  private static final int ATTEMPTS = 8;

  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicInteger sweeps = new AtomicInteger();

  /** Waiters read this without the lock, as a hint. */
  private int acquisitions;

  public void lock() {
    if (!lock.tryLock()) {
      backOffAndLock();
    }
    acquisitions++;
  }

  /**
   * A write takes far less time than parking a thread and waking it, so a waiter spins first. If
   * others take it again and again meanwhile, it steps away for a moment without joining the queue:
   * they then go on with the cache's structures in their own core's cache, and need wake nobody.
   */
  private void backOffAndLock() {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      int before = acquisitions;
      spin();
      if (acquisitions - before > 1) {
        LockSupport.parkNanos(GIVE_WAY_NANOS);
      }
      if (lock.tryLock()) {
        return;
      }
    }
    lock.lock();
  }

  private static void spin() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
    }
  }

  public void unlock() {
    lock.unlock();
  }

  /**
   * Takes the lock unless another caller has it. A sweep is waited for, for one batch: it is not a
   * caller, and must not disturb the exact order that an application with one thread is promised.
   */
  public boolean lockUnlessContended() {
    if (lock.tryLock()) {
      return true;
    }
    if (sweeps.get() == 0) {
      // A sweep may have ended between the two readings.
      return lock.tryLock();
    }
    lock.lock();
    return true;
  }

  /** Called between batches. The lock is unfair, so without this a long job would win it back. */
  public void giveWay() {
    if (lock.hasQueuedThreads()) {
      LockSupport.parkNanos(GIVE_WAY_NANOS);
    }
  }

  public void sweepStarted() {
    sweeps.incrementAndGet();
  }

  public void sweepEnded() {
    sweeps.decrementAndGet();
  }
}
