package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Ends waits that have no thread of their own. It starts no thread until one is needed. */
final class Timeouts {
  private @Nullable ScheduledThreadPoolExecutor timer;
  private @Nullable ThreadPoolExecutor callbacks;
  private boolean closed;

  /** Yields true when the future ends, or false after so long. Once closed, there is no limit. */
  CompletableFuture<Boolean> endsWithin(CompletableFuture<?> future, long nanos) {
    CompletableFuture<Boolean> result = new CompletableFuture<>();
    ScheduledFuture<?> expiry = schedule(() -> execute(() -> result.complete(false)), nanos);
    Futures.whenDone(
        future,
        (value, failure) -> {
          if (expiry != null) {
            expiry.cancel(false);
          }
          result.complete(true);
        });
    return result;
  }

  private synchronized @Nullable ScheduledFuture<?> schedule(Runnable task, long nanos) {
    if (closed) {
      return null;
    } else if (timer == null) {
      timer = new ScheduledThreadPoolExecutor(1, Threads.named("timeout"));
      timer.setRemoveOnCancelPolicy(true);
      timer.setKeepAliveTime(10, TimeUnit.SECONDS);
      timer.allowCoreThreadTimeOut(true);
    }
    return timer.schedule(task, nanos, TimeUnit.NANOSECONDS);
  }

  /** Runs the application's code, which may block, and so hold up no other timeout. */
  void execute(Runnable task) {
    Executor pool = callbacks();
    if (pool == null || !Threads.offer(pool, task)) {
      task.run();
    }
  }

  private synchronized @Nullable Executor callbacks() {
    if (callbacks == null && !closed) {
      callbacks = Threads.unqueued("timeout-callback", 32);
    }
    return callbacks;
  }

  void close() {
    List<ExecutorService> pools = new ArrayList<>();
    synchronized (this) {
      closed = true;
      Optional.ofNullable(timer).ifPresent(pools::add);
      Optional.ofNullable(callbacks).ifPresent(pools::add);
    }
    pools.forEach(Threads::interruptAndAwait);
  }
}
