package io.expiringcache.internal.support;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A bounded pool of threads that no one of its users can take all of.
 *
 * <p>Each user has a lane, which gets another thread only while it holds fewer than are free. So a
 * lane whose tasks hang ends up with half of the threads, the next such lane with a quarter, and so
 * on. The pool has no thread while it is idle.
 */
public final class FairPool {
  private final ThreadPoolExecutor threads;

  // Guarded by this pool.
  private final Set<Lane> waiting = new LinkedHashSet<>();
  private int free;

  public FairPool(String job, int size) {
    threads = Threads.unqueued(job, size);
    free = size;
  }

  public Lane newLane() {
    return new Lane();
  }

  /** Drops what is queued, and returns the threads for the caller to end. */
  public synchronized ExecutorService shutDown() {
    threads.shutdown();
    waiting.forEach(lane -> lane.queue.clear());
    waiting.clear();
    return threads;
  }

  private void work(Job first) {
    for (Job job = first; job != null; job = next(job.lane)) {
      try {
        job.task.run();
      } catch (Throwable failure) {
        // The thread goes on, since queued tasks count on it.
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
      }
      Thread.interrupted();
    }
  }

  /** Hands a thread on to the waiting lane that holds the fewest. Equal ones take turns. */
  private synchronized @Nullable Job next(Lane done) {
    done.giveBack();
    Lane lane = waiting.stream().min(Comparator.comparingInt(each -> each.running)).orElse(null);
    if (lane == null || !lane.tryTake()) {
      return null;
    }
    Job job = new Job(lane, lane.queue.remove());
    waiting.remove(lane);
    if (!lane.queue.isEmpty()) {
      waiting.add(lane);
    }
    return job;
  }

  private record Job(Lane lane, Runnable task) {}

  /** One user's way into the pool. */
  public final class Lane {
    private final Queue<Runnable> queue = new ArrayDeque<>();
    private int running;

    private Lane() {}

    /** Runs the task, or queues it behind fewer than so many others, or else refuses it. */
    public void execute(Runnable task, int queueLimit) {
      synchronized (FairPool.this) {
        if (!tryTake()) {
          if (queue.size() >= queueLimit || threads.isShutdown()) {
            throw new RejectedExecutionException("No thread is free");
          }
          queue.add(task);
          waiting.add(this);
          return;
        }
      }
      try {
        start(new Job(this, task));
      } catch (RuntimeException | OutOfMemoryError noThread) {
        synchronized (FairPool.this) {
          giveBack();
        }
        throw new RejectedExecutionException(noThread);
      }
    }

    /** Takes a task out of the queue, and returns whether it was still there. */
    public boolean withdraw(Runnable task) {
      synchronized (FairPool.this) {
        boolean wasQueued = queue.remove(task);
        if (queue.isEmpty()) {
          waiting.remove(this);
        }
        return wasQueued;
      }
    }

    /** A thread counts as free a moment before it asks for work. */
    private void start(Job job) {
      while (!Threads.offer(threads, () -> work(job))) {
        if (threads.isShutdown()) {
          throw new IllegalStateException("The pool is closed");
        }
        LockSupport.parkNanos(10_000);
      }
    }

    private boolean tryTake() {
      if (running >= free) {
        return false;
      }
      running++;
      free--;
      return true;
    }

    private void giveBack() {
      running--;
      free++;
    }
  }
}
