package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.spi.Store.Reply;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.Callbacks;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The reply to an edit: it comes once a flush has run that began after the edit was queued.
 *
 * <p>An asynchronous writer may neither wait on its own thread nor be told too early. So those that
 * find the store's queue full share the next flush of one thread that is kept for this. So do those
 * who need no answer, which leaves nothing queued for them however slow the disk is.
 */
final class FlushReply implements Reply<Boolean> {
  private final Runnable flush;
  private final Callbacks callbacks;
  private final ThreadPoolExecutor writer = Threads.pool(DiskFile.JOB, 1, 1);

  /** The shared flush that has yet to begin. */
  private @Nullable CompletableFuture<Boolean> next;

  FlushReply(Runnable flush, Callbacks callbacks) {
    this.flush = flush;
    this.callbacks = callbacks;
  }

  @Override
  public Boolean await() {
    flush.run();
    return true;
  }

  @Override
  public CompletableFuture<Boolean> async() {
    return asyncOrShared(this);
  }

  /** A reply that waits only for its own part of the flush, unless it has to share one. */
  Reply<Boolean> narrowedTo(Runnable ownPart) {
    return new Reply<>() {
      @Override
      public Boolean await() {
        ownPart.run();
        return true;
      }

      @Override
      public CompletableFuture<Boolean> async() {
        return asyncOrShared(this);
      }

      @Override
      public void leave() {
        FlushReply.this.leave();
      }
    };
  }

  private CompletableFuture<Boolean> asyncOrShared(Reply<Boolean> reply) {
    try {
      return CompletableFuture.supplyAsync(reply::await, callbacks.executor());
    } catch (RejectedExecutionException full) {
      return shared().thenApplyAsync(Function.identity(), callbacks::runAnywhere);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // A reply never fails.
  public void leave() {
    shared();
  }

  private CompletableFuture<Boolean> shared() {
    try {
      synchronized (this) {
        if (next == null) {
          next = CompletableFuture.supplyAsync(this::beginShared, writer);
        }
        return next;
      }
    } catch (RejectedExecutionException closing) {
      return CompletableFuture.completedFuture(await());
    }
  }

  private Boolean beginShared() {
    synchronized (this) {
      next = null;
    }
    return await();
  }

  void close() {
    Threads.finishAndAwait(writer);
    CompletableFuture<Boolean> dropped;
    synchronized (this) {
      dropped = next;
    }
    // The writer may have been too slow to come to it.
    if (dropped != null) {
      dropped.complete(beginShared());
    }
  }
}
