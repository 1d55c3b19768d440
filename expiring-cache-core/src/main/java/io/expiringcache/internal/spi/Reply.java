package io.expiringcache.internal.spi;

import java.util.concurrent.CompletableFuture;

/** A store's answer, which may be waited for, taken later or left. It never fails. */
public interface Reply<T> {

  /** Waits, and may do the work on this thread. */
  T await();

  /** Does not wait. The future completes on a thread that the application's code may use. */
  CompletableFuture<T> async();

  /** Lets the work finish by itself. */
  @SuppressWarnings("FutureReturnValueIgnored") // A reply never fails.
  default void leave() {
    async();
  }

  /** A reply that is there already. */
  static <T> Reply<T> of(T value) {
    return new Reply<>() {
      @Override
      public T await() {
        return value;
      }

      @Override
      public CompletableFuture<T> async() {
        return CompletableFuture.completedFuture(value);
      }
    };
  }
}
