package io.expiringcache.internal.spi;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Loader} is asked for: the keys, and the place for their values. The first call that
 * ends it counts, and may come on any thread. An invalidation since it began wins over its values.
 */
public interface Load<K, V> extends Iterable<K> {
  /** The scope for the source's work. It is the thread's while the loader is being called. */
  LoadScope scope();

  /** Saves each key's value, or with null notes that it has none, and answers the callers. */
  void complete(Function<? super K, ? extends @Nullable V> values);

  /** Answers the callers with a value that is not to be saved, and leaves the cache as it is. */
  void skip(V value);

  void fail(Throwable failure);

  /** Ends the load as a future does. The returned stage has the same ending, after the load. */
  default <T extends @Nullable Object> CompletionStage<T> endWith(
      @Nullable CompletionStage<T> source,
      Function<? super T, ? extends Function<? super K, ? extends @Nullable V>> values) {
    return requireNonNull(source, "The loader returned no future")
        .whenComplete(
            (result, failure) -> {
              if (failure != null) {
                Throwable cause =
                    failure instanceof CompletionException ? failure.getCause() : null;
                fail(cause != null ? cause : failure);
                return;
              }
              try {
                complete(values.apply(result));
              } catch (RuntimeException | Error unusable) {
                fail(unusable);
              }
            });
  }

  /** Gives a load up, for a reason that its loader has reported. Its callers load instead. */
  void discard();

  /**
   * Returns a load that is as old as this one, for a source that may be retried after it has
   * failed. Nobody waits for that load, and it need not be ended.
   */
  Load<K, V> nextAttempt();
}
