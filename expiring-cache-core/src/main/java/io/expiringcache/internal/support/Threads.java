package io.expiringcache.internal.support;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Starts and ends this project's background threads, which are all named expiring-cache-*. */
public final class Threads {
  private static final long PATIENCE_SECONDS = 10;

  private Threads() {}

  /** Daemons that inherit no thread-locals, which would show one caller's context to all. */
  public static ThreadFactory named(String job) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      Thread thread =
          new Thread(null, task, "expiring-cache-" + job + "-" + count.incrementAndGet(), 0, false);
      thread.setDaemon(true);
      return thread;
    };
  }

  /** A bounded pool that has no thread while it is idle. */
  public static ThreadPoolExecutor pool(String job, int threads, int queue) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            threads, threads, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(queue), named(job));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Drops what is queued, and interrupts what is running. */
  public static void interruptAndAwait(ExecutorService pool) {
    pool.shutdownNow();
    finishAndAwait(pool);
  }

  /** Lets what is queued run first. */
  public static void finishAndAwait(ExecutorService pool) {
    pool.shutdown();
    try {
      if (!pool.awaitTermination(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        pool.shutdownNow();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
