package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.Failures;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A call on a thread of its own. */
final class Caller<T> {
  final Thread thread;
  private final FutureTask<T> task;

  Caller(Callable<T> call) {
    task = new FutureTask<>(call);
    thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
  }

  /** Starts the call, and returns once it is parked on a future or a latch. */
  static <T> Caller<T> blocked(Callable<T> call) {
    Caller<T> caller = new Caller<>(call);
    while (!caller.isBlocked()) {
      assertThat(caller.task).as("a call that should block").isNotDone();
      Thread.yield();
    }
    return caller;
  }

  private boolean isBlocked() {
    String blocker = String.valueOf(LockSupport.getBlocker(thread));
    return blocker.contains("CompletableFuture") || blocker.contains("CountDownLatch");
  }

  static void inParallel(int threads, IntConsumer work) {
    IntStream.range(0, threads)
        .mapToObj(i -> new Caller<>(Executors.callable(() -> work.accept(i))))
        .toList()
        .forEach(Caller::result);
  }

  T result() {
    try {
      return task.get(60, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      throw Failures.<RuntimeException>rethrow(e.getCause());
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError(e);
    }
  }
}
