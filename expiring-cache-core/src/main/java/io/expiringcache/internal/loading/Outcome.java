package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.Failures;
import org.jspecify.annotations.Nullable;

/**
 * How a load ended. A failure travels as a value, because a future would wrap or unwrap it.
 *
 * @param stale whether the value is a stale one, or may have been made from one
 */
record Outcome<T>(@Nullable T value, @Nullable Throwable failure, Kind kind, boolean stale) {
  enum Kind {
    LOADED,
    /** The value turned out to be in memory or the store, so no loader was needed. */
    CACHED,
    /** An expired value, in place of a load that failed or took too long. */
    EXPIRED,
    FAILED,
    /** It failed because the loading thread was interrupted. */
    INTERRUPTED,
    /** It was to run in the background, and could not. */
    DISCARDED,
    /** Another caller has the value, and no copy of it can be made. */
    UNCOPYABLE,
    /** The caller can wait no longer, and there is no expired value. */
    TIMED_OUT
  }

  static <T> Outcome<T> of(Kind kind) {
    return new Outcome<>(null, null, kind, false);
  }

  static <T> Outcome<T> loaded(@Nullable T value, boolean stale) {
    return new Outcome<>(value, null, Kind.LOADED, stale);
  }

  static <T> Outcome<T> cached(@Nullable T value) {
    return new Outcome<>(value, null, Kind.CACHED, false);
  }

  static <T> Outcome<T> expired(T value) {
    return new Outcome<>(value, null, Kind.EXPIRED, true);
  }

  static <T> Outcome<T> failed(Throwable failure) {
    return new Outcome<>(null, failure, Kind.FAILED, false);
  }

  /** For what a loader reports on the current thread. */
  static <T> Outcome<T> thrown(Throwable failure) {
    boolean interrupted =
        Thread.currentThread().isInterrupted()
            || Failures.isCausedBy(failure, InterruptedException.class);
    return new Outcome<>(null, failure, interrupted ? Kind.INTERRUPTED : Kind.FAILED, false);
  }

  boolean cached() {
    return kind == Kind.CACHED;
  }
}
