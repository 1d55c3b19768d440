package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.FairPool;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The timer and the pools that all caches of a registry use. No thread runs until one is needed.
 *
 * <p>The timer runs none of the application's code. It hands each wait that has timed out to the
 * callback pool, where no loader runs, so loaders that block hold up no timeout.
 */
public final class SharedThreads {
  private static final int REFRESH_QUEUE = 1000;

  /** Each of these tasks stands for a caller who is waiting already, which bounds their number. */
  private static final int ONE_FOR_EACH_CALLER = Integer.MAX_VALUE;

  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, Threads.named("timeout"));
  private final FairPool callbacks = new FairPool("timeout-callback", 8);
  private final FairPool loads = new FairPool("load", 48);
  private final FairPool refreshes = new FairPool("refresh", 16);
  private final AtomicBoolean closed = new AtomicBoolean();

  public SharedThreads() {
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(10, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  public Lanes newLanes() {
    return new Lanes();
  }

  /** Interrupts the threads. Only the first call waits for them. */
  public void close() {
    if (!closed.getAndSet(true)) {
      Threads.interruptAndAwait(
          timer, callbacks.shutDown(), loads.shutDown(), refreshes.shutDown());
    }
  }

  /** One cache's use of the threads. Each method throws if it must refuse its task. */
  public final class Lanes {
    private final FairPool.Lane callback = callbacks.newLane();
    private final FairPool.Lane load = loads.newLane();
    private final FairPool.Lane refresh = refreshes.newLane();

    private Lanes() {}

    public void refresh(Runnable task) {
      refresh.execute(task, REFRESH_QUEUE);
    }

    /** For a load that its caller can still run itself. */
    public void loadAtOnce(Runnable task) {
      load.execute(task, 0);
    }

    /** A task that still waits for a thread when its caller no longer does is dropped. */
    void load(Runnable task, CompletableFuture<?> answer, Runnable ifDropped) {
      load.execute(task, ONE_FOR_EACH_CALLER);
      Futures.whenDone(
          answer,
          (value, failure) -> {
            if (load.withdraw(task)) {
              ifDropped.run();
            }
          });
    }

    Future<?> callBackAfter(long nanos, Runnable task) {
      return timer.schedule(
          () -> callback.execute(task, ONE_FOR_EACH_CALLER), nanos, TimeUnit.NANOSECONDS);
    }
  }
}
