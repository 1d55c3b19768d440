package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.support.Threads;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;
import org.springframework.core.task.TaskDecorator;

/** Runs refreshes. It is no bean: an Executor bean would take the place of Boot's own. */
final class RefreshExecutor implements Executor {
  private final ThreadPoolExecutor pool = Threads.pool("refresh", 8, 1000);
  private final Supplier<List<TaskDecorator>> decorators;

  RefreshExecutor(Supplier<List<TaskDecorator>> decorators) {
    this.decorators = decorators;
  }

  CallerContext captureContext() {
    return new CallerContext(decorators.get());
  }

  /**
   * A refresh through Spring's cache brings its context along; one of the native cache does not.
   */
  @Override
  public void execute(Runnable task) {
    pool.execute(task instanceof CallerContext ? task : captureContext().around(task));
  }

  void close() {
    Threads.interruptAndAwait(pool);
  }
}
