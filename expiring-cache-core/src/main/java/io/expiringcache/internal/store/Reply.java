package io.expiringcache.internal.store;

import java.util.concurrent.CompletableFuture;

/** A store's answer, taken in one of two ways. Neither fails. */
public interface Reply<T> {

  /** Waits, and may do the work on this thread. */
  T await();

  /** Does not wait. The future completes on a thread that the application's code may use. */
  CompletableFuture<T> async();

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
