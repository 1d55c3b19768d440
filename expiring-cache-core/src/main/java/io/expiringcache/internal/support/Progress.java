package io.expiringcache.internal.support;

import java.lang.System.Logger.Level;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Logs a job's state every five seconds for as long as it runs. A quick job logs nothing. */
public final class Progress implements AutoCloseable {
  private static final long SECONDS = 5;

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("progress"));

  @SuppressWarnings("FutureReturnValueIgnored") // It ends with the timer.
  public Progress(Supplier<String> state) {
    timer.scheduleWithFixedDelay(
        () -> System.getLogger("io.expiringcache").log(Level.INFO, FailureLog.oneLine(state.get())),
        SECONDS,
        SECONDS,
        TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    Threads.interruptAndAwait(timer);
  }
}
