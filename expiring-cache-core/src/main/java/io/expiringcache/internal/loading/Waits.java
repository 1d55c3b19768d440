package io.expiringcache.internal.loading;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.expiringcache.internal.support.Futures;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The one way to wait for another's load, with or without a thread. A wait is by the system's
 * clock, not by the ticker, and leaves nothing behind however it ends.
 */
public final class Waits {
  static final long NO_LIMIT = Long.MAX_VALUE;

  private final SharedThreads.Lanes threads;
  private final Set<CompletableFuture<End>> open = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  /** What ended a wait. */
  enum End {
    LOAD,
    LIMIT,
    CLOSE
  }

  public Waits(SharedThreads.Lanes threads) {
    this.threads = threads;
  }

  /**
   * Waits for the load to end, for so long at most.
   *
   * @param answer null for a caller who blocks, and gets a complete future. For any other, the wait
   *     is dropped as soon as that future ends, since the caller has then given up
   */
  @SuppressWarnings("CollectionUndefinedEquality") // Each wait is equal to itself alone.
  CompletableFuture<End> await(
      KeyLoad<?, ?> load, long nanos, @Nullable CompletableFuture<?> answer) {
    if (nanos <= 0 || !load.isOpen()) {
      return completedFuture(load.isOpen() ? End.LIMIT : End.LOAD);
    }
    CompletableFuture<End> wait = new CompletableFuture<>();
    Runnable wake = () -> wait.complete(End.LOAD);
    open.add(wait);
    load.onEnd(wake);
    Future<?> timeout = answer == null || nanos == NO_LIMIT ? null : timeOut(wait, nanos);
    Futures.whenDone(
        wait,
        (end, cancelled) -> {
          open.remove(wait);
          load.forget(wake);
          if (timeout != null) {
            timeout.cancel(false);
          }
        });
    if (closed && (timeout != null || load.invocation.isInBackground())) {
      wait.complete(End.CLOSE);
    } else if (answer != null) {
      Futures.whenDone(answer, (value, failure) -> wait.cancel(false));
    } else if (!block(wait, nanos)) {
      wait.complete(End.LIMIT);
    }
    return wait;
  }

  private @Nullable Future<?> timeOut(CompletableFuture<End> wait, long nanos) {
    try {
      return threads.callBackAfter(nanos, () -> wait.complete(End.LIMIT));
    } catch (RejectedExecutionException stopped) {
      wait.complete(End.CLOSE);
      return null;
    }
  }

  /** Returns whether the future ended in time. An interrupt cancels it, and the caller's call. */
  static boolean block(CompletableFuture<?> wait, long nanos) {
    try {
      if (nanos == NO_LIMIT) {
        wait.get();
      } else {
        wait.get(nanos, TimeUnit.NANOSECONDS);
      }
      return true;
    } catch (TimeoutException e) {
      return false;
    } catch (InterruptedException e) {
      wait.cancel(false);
      Thread.currentThread().interrupt();
      CancellationException cancelled =
          new CancellationException("Interrupted while waiting for a load");
      cancelled.initCause(e);
      throw cancelled;
    } catch (ExecutionException e) {
      throw new IllegalStateException("A wait never fails", e);
    }
  }

  /** Ends every wait, since the threads that it may count on are about to end. */
  public void close() {
    closed = true;
    open.forEach(wait -> wait.complete(End.CLOSE));
  }
}
