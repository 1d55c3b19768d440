package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.Failures;
import org.jspecify.annotations.Nullable;

/**
 * How a load ended. A failure travels as a value, because a future would wrap or unwrap it.
 *
 * @param cached whether the value turned out to be in a tier, so that no loader was needed
 * @param interrupted whether it failed because the loading thread was interrupted
 */
record Outcome<T>(
    @Nullable T value, @Nullable Throwable failure, boolean cached, boolean interrupted) {

  static <T> Outcome<T> loaded(@Nullable T value) {
    return new Outcome<>(value, null, false, false);
  }

  static <T> Outcome<T> cached(@Nullable T value) {
    return new Outcome<>(value, null, true, false);
  }

  static <T> Outcome<T> failed(Throwable failure) {
    return new Outcome<>(null, failure, false, false);
  }

  /** For what a loader threw on the current thread. */
  static <T> Outcome<T> thrown(Throwable failure) {
    boolean interrupted =
        Thread.currentThread().isInterrupted()
            || Failures.isCausedBy(failure, InterruptedException.class);
    return new Outcome<>(null, failure, false, interrupted);
  }
}
