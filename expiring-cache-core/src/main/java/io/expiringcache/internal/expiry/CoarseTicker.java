package io.expiringcache.internal.expiry;

import io.expiringcache.Ticker;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The system ticker as a background thread last saw it, which is far cheaper to read. */
public final class CoarseTicker implements Ticker, AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** In place of a time once the thread has ended: time must not stand still for late readers. */
  private static final long STOPPED = Long.MIN_VALUE;

  private final Thread thread = new Thread(null, this::tick, "expiring-cache-clock", 0, false);
  private volatile long now = System.nanoTime();

  public CoarseTicker() {
    thread.setDaemon(true);
    thread.start();
  }

  private void tick() {
    try {
      while (!Thread.currentThread().isInterrupted()) {
        now = System.nanoTime();
        LockSupport.parkNanos(TICK_NANOS);
      }
    } finally {
      now = STOPPED;
    }
  }

  @Override
  public long read() {
    long time = now;
    return time == STOPPED ? System.nanoTime() : time;
  }

  @Override
  public void close() {
    thread.interrupt();
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
