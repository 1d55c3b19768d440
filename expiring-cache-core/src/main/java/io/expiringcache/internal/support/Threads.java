package io.expiringcache.internal.support;

import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Starts and ends this project's background threads, which are all named expiring-cache-*. */
public final class Threads {
  private static final long PATIENCE_SECONDS = 10;

  private Threads() {}

  /** Daemons that inherit no thread-locals, which would show one caller's context to all. */
  public static ThreadFactory named(String job) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      Thread thread = new Worker(job, count.incrementAndGet(), task);
      thread.setDaemon(true);
      return thread;
    };
  }

  /** Whether the current thread is one of ours, made for this job. */
  public static boolean isDoing(String job) {
    return Thread.currentThread() instanceof Worker worker && worker.job.equals(job);
  }

  /** A bounded pool with no queue: a task starts at once, or is refused. */
  public static ThreadPoolExecutor unqueued(String job, int threads) {
    return new ThreadPoolExecutor(
        0, threads, 10, TimeUnit.SECONDS, new SynchronousQueue<>(), named(job));
  }

  /** A bounded pool that has no thread while it is idle. */
  public static ThreadPoolExecutor pool(String job, int threads, int queue) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            threads, threads, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(queue), named(job));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Returns false if there is no space for the task. */
  public static boolean offer(Executor executor, Runnable task) {
    try {
      executor.execute(task);
      return true;
    } catch (RejectedExecutionException full) {
      return false;
    }
  }

  /** Drops what is queued, and interrupts what is running. All the pools share one time limit. */
  public static void interruptAndAwait(ExecutorService... pools) {
    Stream.of(pools).forEach(ExecutorService::shutdownNow);
    finishAndAwait(pools);
  }

  /** Lets what is queued run first. */
  public static void finishAndAwait(ExecutorService... pools) {
    Stream.of(pools).forEach(ExecutorService::shutdown);
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
    try {
      for (ExecutorService pool : pools) {
        if (!pool.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
          pool.shutdownNow();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static final class Worker extends Thread {
    final String job;

    Worker(String job, int number, Runnable task) {
      super(null, task, "expiring-cache-" + job + "-" + number, 0, false);
      this.job = job;
    }
  }
}
