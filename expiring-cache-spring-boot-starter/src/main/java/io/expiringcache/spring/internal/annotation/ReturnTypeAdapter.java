package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.cache.ReactorSupport;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ObjectUtils;

/**
 * How a method delivers its result: at once, or through a future or a publisher. The value is what
 * Spring caches: an Optional's content, or a Flux's items as a list. The defaults are for a method
 * that returns its value as it is.
 */
interface ReturnTypeAdapter {
  ReturnTypeAdapter PLAIN = new ReturnTypeAdapter() {};

  /** Asynchronous in a way that only Spring knows, such as RxJava or a Kotlin coroutine. */
  ReturnTypeAdapter FOREIGN =
      new ReturnTypeAdapter() {
        @Override
        public boolean blocks() {
          return false;
        }
      };

  ReturnTypeAdapter OPTIONAL =
      new ReturnTypeAdapter() {
        @Override
        public Object wrap(@Nullable Object value) {
          return value instanceof Optional<?> ? value : Optional.ofNullable(value);
        }
      };

  static ReturnTypeAdapter of(Method method) {
    Class<?> type = method.getReturnType();
    if (type == Optional.class) {
      return OPTIONAL;
    } else if (type == CompletableFuture.class) {
      return new FutureAdapter();
    }
    ReturnTypeAdapter reactor = ReactorSupport.PRESENT ? ReactorAdapters.of(type) : null;
    if (reactor != null) {
      return reactor;
    }
    boolean foreign =
        CompletableFuture.class.isAssignableFrom(type)
            || KotlinDetector.isSuspendingFunction(method)
            || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
    return foreign ? FOREIGN : PLAIN;
  }

  default boolean blocks() {
    return true;
  }

  default boolean isEmpty(@Nullable Object value) {
    return value == null;
  }

  /** Returns what the method would, had it produced this value. */
  default @Nullable Object wrap(@Nullable Object value) {
    return value;
  }

  /** Returns the value of what the method returned. */
  default CompletionStage<@Nullable Object> collect(@Nullable Object returned) {
    return CompletableFuture.completedFuture(ObjectUtils.unwrapOptional(returned));
  }

  /** Returns a result that the producer makes, given a way to {@link #collect}. */
  default @Nullable Object produce(
      Function<Function<@Nullable Object, CompletionStage<@Nullable Object>>, CompletableFuture<?>>
          producer) {
    return producer.apply(this::collect).join();
  }

  /** Replaces a later failure with the fallback's value. The fallback may throw instead. */
  default @Nullable Object recover(
      @Nullable Object returned, Function<Throwable, @Nullable Object> fallback) {
    return returned;
  }

  /** Runs an action on the value after a success, and ends the result when the action has ended. */
  default @Nullable Object then(
      @Nullable Object returned, Function<@Nullable Object, CompletableFuture<?>> action) {
    action.apply(ObjectUtils.unwrapOptional(returned)).join();
    return returned;
  }
}
