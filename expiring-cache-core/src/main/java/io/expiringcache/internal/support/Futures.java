package io.expiringcache.internal.support;

import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Callbacks on futures. */
public final class Futures {
  private Futures() {}

  /** Calls back with the value or the unwrapped failure. The callback must not throw. */
  @SuppressWarnings("FutureReturnValueIgnored") // It would only repeat what the callback is told.
  public static <T extends @Nullable Object> void whenDone(
      CompletionStage<T> stage, Callback<T> callback) {
    stage.whenComplete(
        (value, failure) ->
            callback.done(value, failure == null ? null : Failures.unwrap(failure)));
  }

  /** Hears how a future ended. */
  @FunctionalInterface
  public interface Callback<T extends @Nullable Object> {
    void done(@Nullable T value, @Nullable Throwable failure);
  }
}
