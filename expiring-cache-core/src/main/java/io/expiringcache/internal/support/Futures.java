package io.expiringcache.internal.support;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Callbacks on futures, and waits for several. */
public final class Futures {
  private Futures() {}

  /**
   * Calls back with the value or the unwrapped failure. If the stage has ended already, an error in
   * the callback reaches the caller: a future would swallow it, and a stack overflow strikes
   * anywhere.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It would only repeat what the callback is told.
  public static <T extends @Nullable Object> void whenDone(
      CompletionStage<T> stage, Callback<T> callback) {
    // Subclasses may refuse to say whether they are done.
    if (stage.getClass() == CompletableFuture.class && stage.toCompletableFuture().isDone()) {
      T value = null;
      Throwable failure = null;
      try {
        value = stage.toCompletableFuture().join();
      } catch (CompletionException | CancellationException e) {
        failure = Failures.unwrap(e);
      }
      callback.done(value, failure);
      return;
    }
    stage.whenComplete(
        (value, failure) ->
            callback.done(value, failure == null ? null : Failures.unwrap(failure)));
  }

  /** Ends the second future as the first does. */
  @SuppressWarnings("FutureReturnValueIgnored") // The second future has the result.
  public static <T extends @Nullable Object> void relay(
      CompletableFuture<T> from, CompletableFuture<T> to) {
    from.handle(
        (value, failure) ->
            failure == null ? to.complete(value) : to.completeExceptionally(failure));
  }

  /** Tells the source when the future made from it has ended, as by its holder's cancelling it. */
  public static <F extends CompletableFuture<?>> F cancelling(Future<?> source, F dependent) {
    if (!dependent.isDone()) {
      whenDone((CompletableFuture<?>) dependent, (value, failure) -> source.cancel(false));
    }
    return dependent;
  }

  /** Ends once all have, and fails if one of them did. */
  public static CompletableFuture<?> all(Stream<? extends CompletableFuture<?>> futures) {
    return CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new));
  }

  /** The same, with their values in order. */
  public static <T extends @Nullable Object> CompletableFuture<List<T>> valuesOf(
      List<CompletableFuture<T>> futures) {
    return all(futures.stream())
        .thenApply(done -> futures.stream().map(CompletableFuture::join).toList());
  }

  /** Hears how a future ended. */
  @FunctionalInterface
  public interface Callback<T extends @Nullable Object> {
    void done(@Nullable T value, @Nullable Throwable failure);
  }
}
