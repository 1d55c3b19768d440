package io.expiringcache.stores.internal;

import io.expiringcache.internal.spi.Store.Reply;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;

/**
 * The threads on which a store does its waiting for asynchronous callers, and resumes them.
 *
 * <p>The application's code runs on them, and may block on another call to the store. That call is
 * never queued, since every thread ahead of it could be waiting likewise. It gets a spare thread,
 * or failing that runs on the one that asked.
 */
public final class Callbacks {
  private final String store;
  private final ThreadPoolExecutor pool;
  private final ThreadPoolExecutor spare;

  public Callbacks(String store) {
    this.store = store;
    this.pool = Threads.pool(store, 32, 10_000);
    this.spare = Threads.unqueued(store, 32);
  }

  /** Where to run what the current thread asks for, now or later. It refuses when it is full. */
  public Executor executor() {
    return Threads.isDoing(store) ? this::runUnqueued : pool;
  }

  private void runUnqueued(Runnable task) {
    if (Threads.offer(spare, task)) {
      return;
    } else if (Threads.isDoing(store)) {
      task.run();
    } else {
      pool.execute(task);
    }
  }

  /** For a task that must run: if no thread can take it, it runs on this thread. */
  public void runAnywhere(Runnable task) {
    if (!Threads.offer(pool, task) && !Threads.offer(spare, task)) {
      task.run();
    }
  }

  /** For a task that nobody waits for, and that is dropped if no thread can take it. */
  public void run(Runnable task) {
    Threads.offer(pool, task);
  }

  /**
   * A reply that does its work when it is asked for. If no thread can take it, it has the fallback.
   */
  public <T> Reply<T> reply(Supplier<T> work, Supplier<T> fallback) {
    return new Reply<>() {
      @Override
      public T await() {
        return work.get();
      }

      @Override
      public CompletableFuture<T> async() {
        return supply(work, fallback, executor());
      }
    };
  }

  /** A reply for work that is under way elsewhere, on whose thread nothing more may run. */
  public Reply<Boolean> replyAfter(CompletableFuture<?> work, Runnable afterwards) {
    return new Reply<>() {
      @Override
      public Boolean await() {
        work.join();
        afterwards.run();
        return true;
      }

      @Override
      public CompletableFuture<Boolean> async() {
        Executor executor = executor();
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        // Not composed: a task that ended early would leave the rest to the work's own thread.
        Runnable finish =
            () -> {
              try {
                await();
              } finally {
                result.complete(true);
              }
            };
        Futures.whenDone(
            work,
            (done, failure) -> {
              if (!Threads.offer(executor, finish) && !Threads.offer(spare, finish)) {
                result.complete(false);
              }
            });
        return result;
      }
    };
  }

  private static <T> CompletableFuture<T> supply(
      Supplier<T> work, Supplier<T> fallback, Executor executor) {
    try {
      return CompletableFuture.supplyAsync(work, executor);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.completedFuture(fallback.get());
    }
  }

  public void close() {
    Threads.finishAndAwait(pool);
    Threads.finishAndAwait(spare);
  }
}
