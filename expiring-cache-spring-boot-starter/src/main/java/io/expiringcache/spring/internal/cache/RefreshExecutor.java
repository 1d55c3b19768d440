package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Threads;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;
import org.springframework.core.task.TaskDecorator;

/**
 * Runs refreshes and slow loads. It is no bean: an Executor bean would take the place of Boot's
 * own.
 */
final class RefreshExecutor implements Executor {
  private final ThreadPoolExecutor pool = Threads.pool("refresh", 8, 1000);
  private final ThreadPoolExecutor unqueued = Threads.unqueued("load", 32);
  private final Supplier<List<TaskDecorator>> decorators;

  RefreshExecutor(Supplier<List<TaskDecorator>> decorators) {
    this.decorators = decorators;
  }

  CallerContext captureContext() {
    return new CallerContext(decorators.get());
  }

  @Override
  public void execute(Runnable task) {
    pool.execute(withContext(task));
  }

  /** For a load that a caller waits for. It is refused if no thread is free. */
  void executeAtOnce(Runnable task) {
    unqueued.execute(withContext(task));
  }

  /** A load through Spring's cache brings its context along; one of the native cache does not. */
  private Runnable withContext(Runnable task) {
    return task instanceof Loader.Decorated ? task : captureContext().around(task);
  }

  void close() {
    Threads.interruptAndAwait(pool);
    Threads.interruptAndAwait(unqueued);
  }
}
