package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Failures;
import org.jspecify.annotations.Nullable;

/** How a load ended. A failure travels as a value, because a future would wrap or unwrap it. */
record Outcome<T>(@Nullable T value, @Nullable Throwable failure, Kind kind) {
  enum Kind {
    LOADED,
    /** The value turned out to be in memory or the store, so no loader was needed. */
    CACHED,
    FAILED,
    /** It failed because the loading thread was interrupted. */
    INTERRUPTED,
    /** Another caller has the value, and no copy of it can be made. */
    UNCOPYABLE,
    /** An expired value, for a caller who has waited long enough. */
    STALE,
    /** The caller has waited long enough, and there is no such value. */
    TIMED_OUT
  }

  static <T> Outcome<T> stale(T value) {
    return new Outcome<>(value, null, Kind.STALE);
  }

  static <T> Outcome<T> timedOut() {
    return new Outcome<>(null, null, Kind.TIMED_OUT);
  }

  /** For a load in the background whose source was not called. */
  static <T> Outcome<T> discarded() {
    return failed(new Loader.RefreshDiscardedException());
  }

  boolean isDiscarded() {
    return failure instanceof Loader.RefreshDiscardedException;
  }

  static <T> Outcome<T> loaded(@Nullable T value) {
    return new Outcome<>(value, null, Kind.LOADED);
  }

  static <T> Outcome<T> cached(@Nullable T value) {
    return new Outcome<>(value, null, Kind.CACHED);
  }

  static <T> Outcome<T> uncopyable() {
    return new Outcome<>(null, null, Kind.UNCOPYABLE);
  }

  static <T> Outcome<T> failed(Throwable failure) {
    return new Outcome<>(null, failure, Kind.FAILED);
  }

  /** For what a loader threw on the current thread. */
  static <T> Outcome<T> thrown(Throwable failure) {
    boolean interrupted =
        Thread.currentThread().isInterrupted()
            || Failures.isCausedBy(failure, InterruptedException.class);
    return new Outcome<>(null, failure, interrupted ? Kind.INTERRUPTED : Kind.FAILED);
  }

  boolean cached() {
    return kind == Kind.CACHED;
  }
}
