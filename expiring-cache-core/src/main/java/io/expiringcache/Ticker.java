package io.expiringcache;

/**
 * Monotonic time. Readings may start anywhere and wrap around, but must never go back. It is read
 * on every hit and under the cache's lock, so it must be quick and thread-safe.
 */
@FunctionalInterface
public interface Ticker {

  /** Returns the ticker of {@link System#nanoTime}, which the wall clock does not affect. */
  static Ticker system() {
    return System::nanoTime;
  }

  /** Returns the nanoseconds since an arbitrary origin. */
  long read();
}
