package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.internal.support.Threads;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes connections, and waits for them only so long.
 *
 * <p>A silent server holds an attempt for Lettuce's own timeout, a minute by default, so attempts
 * overlap. One that succeeds late is kept for the next call: with a silent replica or Sentinel,
 * every attempt is late.
 */
public final class Connector {
  private static final long PATIENCE_SECONDS = 3;

  private final ThreadPoolExecutor attempts = Threads.unqueued("redis-connect", 20);
  private final Supplier<Connections> connect;
  private final long patienceSeconds;
  private @Nullable Connections late;

  public Connector(Supplier<Connections> connect, Duration timeout) {
    this.connect = connect;
    this.patienceSeconds = Math.max(PATIENCE_SECONDS, 10 * timeout.toSeconds());
  }

  public Connections connect() throws InterruptedException, ExecutionException, TimeoutException {
    Connections kept = takeLate();
    if (kept != null) {
      return kept;
    }
    CompletableFuture<Connections> attempt = new CompletableFuture<>();
    attempts.execute(
        () -> {
          try {
            Connections made = connect.get();
            if (!attempt.complete(made)) {
              keep(made);
            }
          } catch (RuntimeException | LinkageError e) {
            attempt.completeExceptionally(e);
          }
        });
    try {
      return attempt.get(patienceSeconds, TimeUnit.SECONDS);
    } catch (InterruptedException | TimeoutException e) {
      if (!attempt.cancel(false) && !attempt.isCompletedExceptionally()) {
        keep(attempt.join());
      }
      throw e;
    }
  }

  private synchronized void keep(Connections made) {
    dropLate();
    late = made;
    if (attempts.isShutdown()) {
      dropLate();
    }
  }

  private synchronized @Nullable Connections takeLate() {
    if (late != null && late.areBroken()) {
      dropLate();
    }
    Connections taken = late;
    late = null;
    return taken;
  }

  public synchronized void dropLate() {
    if (late != null) {
      late.close();
      late = null;
    }
  }

  public void close() {
    Threads.interruptAndAwait(attempts);
    dropLate();
  }
}
