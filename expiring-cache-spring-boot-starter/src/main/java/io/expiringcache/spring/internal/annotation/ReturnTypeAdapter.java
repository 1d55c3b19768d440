package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.cache.LoadScope;
import io.expiringcache.spring.internal.cache.ReactorSupport;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.util.ObjectUtils;

/**
 * How a method delivers its result: at once, or through a future or a publisher. The value is what
 * Spring caches: an Optional's content, or a Flux's items as a list. The defaults are for a method
 * that returns its value as it is.
 */
interface ReturnTypeAdapter {
  ReturnTypeAdapter PLAIN = new ReturnTypeAdapter() {};

  /** Asynchronous in a way that only Spring knows, such as RxJava or a Kotlin Flow. */
  ReturnTypeAdapter FOREIGN =
      new ReturnTypeAdapter() {
        @Override
        public boolean blocks() {
          return false;
        }

        @Override
        public ResolvableType valueType(AnnotatedMethod method) {
          return ResolvableType.NONE;
        }
      };

  ReturnTypeAdapter OPTIONAL =
      new ReturnTypeAdapter() {
        @Override
        public Object wrap(@Nullable Object value) {
          return value instanceof Optional<?> ? value : Optional.ofNullable(value);
        }

        @Override
        public ResolvableType valueType(AnnotatedMethod method) {
          return declaredType(method).getGeneric(0);
        }
      };

  static ReturnTypeAdapter of(Method method) {
    Class<?> type = method.getReturnType();
    if (type == Optional.class) {
      return OPTIONAL;
    } else if (type == CompletableFuture.class) {
      return new FutureAdapter();
    }
    ReturnTypeAdapter reactor = ReactorSupport.PRESENT ? ReactorAdapters.of(method) : null;
    if (reactor != null) {
      return reactor;
    }
    boolean foreign =
        CompletableFuture.class.isAssignableFrom(type)
            || KotlinDetector.isSuspendingFunction(method)
            || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
    return foreign ? FOREIGN : PLAIN;
  }

  static ResolvableType declaredType(AnnotatedMethod method) {
    return ResolvableType.forMethodReturnType(method.called(), method.beanClass());
  }

  default ResolvableType valueType(AnnotatedMethod method) {
    return declaredType(method);
  }

  /** Whether Spring answered with this kind of result. For a suspend method it may not have. */
  default boolean isResult(Object returned) {
    return true;
  }

  /** The method as Spring must see it, to read a cache for it without blocking. */
  default Method asSeenBySpring(Method method) {
    return method;
  }

  /** Whether nothing happens until the result is subscribed to. */
  default boolean isPublisher() {
    return false;
  }

  /** Lets the calls that the method's result makes later know of the loads that they serve. */
  default @Nullable Object inScope(@Nullable Object returned, @Nullable LoadScope scope) {
    return returned;
  }

  /** Lets a publisher's result be chosen anew for each subscriber. */
  default Object onSubscription(Function<Subscription, @Nullable Object> result) {
    throw new UnsupportedOperationException("Not a publisher");
  }

  /** Keeps back the items of a stream until the gate opens, though its source runs on. */
  default Object heldUntil(Object returned, CompletableFuture<?> gate) {
    return returned;
  }

  /** Replaces each item of a stream. Any other result is left as it is. */
  default Object mapItems(Object returned, UnaryOperator<Object> replacement) {
    return returned;
  }

  /** What a publisher's subscriber brings along. Other callers bring nothing. */
  interface Subscription {
    Subscription NONE = new Subscription() {};

    /** The loads that it is part of. */
    default @Nullable LoadScope scope() {
      return null;
    }

    /** Gives another publisher this subscriber's context. */
    default @Nullable Object withContext(@Nullable Object returned) {
      return returned;
    }

    /** The same for a refresh, which outlives the subscriber's transaction and loads. */
    default @Nullable Object withLastingContext(@Nullable Object returned) {
      return returned;
    }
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

  /** Returns a result whose value the producer makes. */
  default @Nullable Object produce(Function<Subscription, CompletableFuture<?>> producer) {
    return producer.apply(Subscription.NONE).join();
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
