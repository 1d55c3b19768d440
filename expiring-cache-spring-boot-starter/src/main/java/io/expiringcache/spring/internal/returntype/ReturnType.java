package io.expiringcache.spring.internal.returntype;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Failures;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/**
 * How a method delivers its value, which is what Spring caches: an Optional's content, a future's
 * result, or a stream's items as a list. The defaults are for a method that returns it as it is.
 */
public interface ReturnType {
  /** The value's type, given the method's. */
  default ResolvableType valueType(ResolvableType declared) {
    return declared;
  }

  default boolean blocks() {
    return true;
  }

  /** Whether nothing happens until the result is subscribed to. */
  default boolean isLazy() {
    return false;
  }

  default boolean isStream() {
    return false;
  }

  default boolean isEmpty(@Nullable Object value) {
    return value == null || (isStream() && value instanceof List<?> items && items.isEmpty());
  }

  /** Returns what the method would, had it produced this value. */
  default @Nullable Object wrap(@Nullable Object value) {
    return value;
  }

  /** Yields the value of what the method returned. A publisher is subscribed to at once. */
  default CompletionStage<@Nullable Object> collect(
      @Nullable Object returned, LoadScope scope, Subscriber subscriber) {
    return CompletableFuture.completedFuture(returned);
  }

  /** Returns a result whose value the producer makes, for a publisher at each subscription. */
  default @Nullable Object produce(Function<Subscriber, CompletableFuture<?>> producer) {
    try {
      return producer.apply(Subscriber.NONE).join();
    } catch (CompletionException e) {
      throw Failures.<RuntimeException>rethrow(Failures.unwrap(e));
    }
  }

  /** Returns the result of a call that may go on. */
  default @Nullable Object deliver(AsyncCall call) {
    return wrap(produce(subscriber -> call.result()));
  }

  /** Returns a copy of a call's arguments, for a load in the background. */
  default Object[] argumentsInBackground(Object[] callers) {
    return callers.clone();
  }

  /** Returns a result that repeats its first ending, however often it is subscribed to. */
  default @Nullable Object once(@Nullable Object result) {
    return result;
  }
}
