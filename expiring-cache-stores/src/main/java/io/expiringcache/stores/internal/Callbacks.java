package io.expiringcache.stores.internal;

import io.expiringcache.internal.store.Reply;
import io.expiringcache.internal.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;

/** The threads on which a store does its waiting for asynchronous callers, and resumes them. */
public final class Callbacks {
  private final ThreadPoolExecutor pool;

  public Callbacks(String store) {
    pool = Threads.pool(store, 32, 10_000);
  }

  /** Returns false if there is no room for the task. */
  public boolean run(Runnable task) {
    try {
      pool.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  /** A reply that does its work when it is asked for. With no room for that, it is the fallback. */
  public <T> Reply<T> reply(Supplier<T> work, T fallback) {
    return new Reply<>() {
      @Override
      public T await() {
        return work.get();
      }

      @Override
      public CompletableFuture<T> async() {
        try {
          return CompletableFuture.supplyAsync(work, pool);
        } catch (RejectedExecutionException e) {
          return CompletableFuture.completedFuture(fallback);
        }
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
        return work.thenCompose(done -> reply(this::await, false).async());
      }
    };
  }

  public void close() {
    Threads.finishAndAwait(pool);
  }
}
