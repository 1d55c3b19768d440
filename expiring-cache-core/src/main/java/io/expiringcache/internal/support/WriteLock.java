package io.expiringcache.internal.support;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** A cache's one lock. Long jobs hold it in short turns, and let waiting threads in between. */
public final class WriteLock {
  /** The most entries that one turn may handle. */
  public static final int TURN = 256;

  private static final long GIVE_WAY_NANOS = 50_000;

  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicInteger sweeps = new AtomicInteger();

  public void lock() {
    lock.lock();
  }

  public void unlock() {
    lock.unlock();
  }

  /**
   * Takes the lock unless another caller has it. A sweep is waited for, for one turn: it is not a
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

  /** Called between turns. The lock is unfair, so without this a long job would win it back. */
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
