package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.Failures;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * How a load ended. A failure travels as a value, because a future would wrap or unwrap it.
 *
 * @param interrupted whether it failed because the loading thread was interrupted
 */
record Outcome<V>(@Nullable V value, @Nullable Throwable failure, boolean interrupted) {

  static <V> Outcome<V> of(@Nullable V value) {
    return new Outcome<>(value, null, false);
  }

  static <V> Outcome<V> failed(Throwable failure) {
    return new Outcome<>(null, failure, false);
  }

  /** For what a loader threw on the current thread. */
  static <V> Outcome<V> thrown(Throwable failure) {
    boolean interrupted =
        Thread.currentThread().isInterrupted()
            || Failures.isCausedBy(failure, InterruptedException.class);
    return new Outcome<>(null, failure, interrupted);
  }

  @Nullable V getOrThrow() {
    if (failure != null) {
      throw Failures.<RuntimeException>rethrow(failure);
    }
    return value;
  }

  void complete(CompletableFuture<@Nullable V> future) {
    if (failure == null) {
      future.complete(value);
    } else {
      future.completeExceptionally(failure);
    }
  }
}
