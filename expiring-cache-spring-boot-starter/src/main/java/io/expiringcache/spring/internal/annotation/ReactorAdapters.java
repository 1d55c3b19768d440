package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.cache.LoadScope;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * Methods that return a Mono or a Flux, or that Spring turns into a Mono. Loaded only if Reactor is
 * present.
 */
final class ReactorAdapters {
  private ReactorAdapters() {}

  static @Nullable ReturnTypeAdapter of(Method method) {
    if (KotlinDetector.isSuspendingFunction(method)) {
      Class<?> result = resultOfSuspending(method, method.getDeclaringClass()).toClass();
      boolean becomesMono =
          ClassUtils.isPresent("kotlinx.coroutines.reactor.MonoKt", Mono.class.getClassLoader())
              && !Publisher.class.isAssignableFrom(result)
              && !result.getName().startsWith("kotlinx.coroutines.flow.");
      return becomesMono ? new Suspending() : null;
    }
    Class<?> type = method.getReturnType();
    return type == Mono.class ? new One() : type == Flux.class ? new Many() : null;
  }

  /** The last parameter is a {@code Continuation<? super T>}. */
  private static ResolvableType resultOfSuspending(Method method, Class<?> owner) {
    return ResolvableType.forMethodParameter(method, method.getParameterCount() - 1, owner)
        .getGeneric(0);
  }

  /**
   * The scope travels in the context for calls that return publishers, and on the subscribing
   * thread for others. There it ends with the first signal, after which the caller's code runs.
   */
  private static Publisher<Object> scoped(
      LoadScope scope, Function<Runnable, ? extends Publisher<Object>> withFirstSignal) {
    return subscriber -> {
      LoadScope subscribing = scope.untilEnded();
      LoadScope previous = LoadScope.swap(subscribing);
      try {
        withFirstSignal.apply(subscribing::end).subscribe(subscriber);
      } finally {
        LoadScope.swap(previous);
      }
    };
  }

  private static Context withScope(Context context, LoadScope scope) {
    return context.put(LoadScope.class, scope.inside(context.getOrDefault(LoadScope.class, null)));
  }

  private record Subscriber(ContextView context) implements ReturnTypeAdapter.Subscription {
    @Override
    public @Nullable LoadScope scope() {
      return context.getOrDefault(LoadScope.class, null);
    }

    @Override
    public @Nullable Object withContext(@Nullable Object returned) {
      if (returned instanceof Mono<?> mono) {
        return mono.contextWrite(context);
      }
      return returned instanceof Flux<?> flux ? flux.contextWrite(context) : returned;
    }

    @Override
    public @Nullable Object withLastingContext(@Nullable Object returned) {
      Map<Object, Object> lasting = new HashMap<>();
      context.forEach(lasting::put);
      lasting
          .keySet()
          .removeIf(
              key ->
                  key instanceof Class<?> type
                      && (type == LoadScope.class
                          || type.getName().startsWith("org.springframework.transaction.")));
      return new Subscriber(Context.of(lasting)).withContext(returned);
    }
  }

  /** A Kotlin suspend method. Behind the proxy it returns a Mono, and may be answered with one. */
  private static final class Suspending extends One {
    /** Spring chooses how to read by the return type alone, so any that returns a Mono will do. */
    private static final Method RETURNS_MONO = ClassUtils.getMethod(Mono.class, "empty");

    @Override
    public Method asSeenBySpring(Method method) {
      return RETURNS_MONO;
    }

    @Override
    public boolean isResult(Object returned) {
      return returned instanceof Mono<?>;
    }

    @Override
    public ResolvableType valueType(AnnotatedMethod method) {
      return resultOfSuspending(method.called(), method.beanClass());
    }
  }

  /** A cancelled subscriber must not cancel a change to the cache. */
  private static Mono<Void> awaiting(CompletableFuture<?> action) {
    return Mono.fromFuture(action, true).then();
  }

  private static class One implements ReturnTypeAdapter {
    @Override
    public ResolvableType valueType(AnnotatedMethod method) {
      return ReturnTypeAdapter.declaredType(method).getGeneric(0);
    }

    @Override
    public boolean isPublisher() {
      return true;
    }

    @Override
    public @Nullable Object inScope(@Nullable Object returned, @Nullable LoadScope scope) {
      return returned == null || scope == null
          ? returned
          : Mono.fromDirect(scoped(scope, signal -> mono(returned).doOnEach(any -> signal.run())))
              .contextWrite(context -> withScope(context, scope));
    }

    @Override
    public Object onSubscription(Function<Subscription, @Nullable Object> result) {
      return Mono.deferContextual(context -> mono(result.apply(new Subscriber(context))));
    }

    @Override
    public boolean blocks() {
      return false;
    }

    @Override
    public Mono<Object> wrap(@Nullable Object value) {
      return Mono.justOrEmpty(value);
    }

    private static Mono<Object> mono(@Nullable Object returned) {
      return Mono.from((Mono<?>) requireNonNull(returned, "The method returned no Mono"));
    }

    @Override
    public CompletionStage<@Nullable Object> collect(@Nullable Object returned) {
      return mono(returned).toFuture();
    }

    @Override
    public Object produce(Function<Subscription, CompletableFuture<?>> producer) {
      return onSubscription(subscription -> Mono.fromFuture(producer.apply(subscription)));
    }

    @Override
    public Object recover(
        @Nullable Object returned, Function<Throwable, @Nullable Object> fallback) {
      return mono(returned).onErrorResume(failure -> wrap(fallback.apply(failure)));
    }

    @Override
    public Object then(
        @Nullable Object returned, Function<@Nullable Object, CompletableFuture<?>> action) {
      return mono(returned)
          .singleOptional()
          .flatMap(
              value -> awaiting(action.apply(value.orElse(null))).then(Mono.justOrEmpty(value)));
    }
  }

  private static final class Many implements ReturnTypeAdapter {
    @Override
    public ResolvableType valueType(AnnotatedMethod method) {
      Class<?> item = ReturnTypeAdapter.declaredType(method).getGeneric(0).toClass();
      return ResolvableType.forClassWithGenerics(Iterable.class, item);
    }

    @Override
    public boolean isPublisher() {
      return true;
    }

    @Override
    public @Nullable Object inScope(@Nullable Object returned, @Nullable LoadScope scope) {
      return returned == null || scope == null
          ? returned
          : Flux.from(scoped(scope, signal -> flux(returned).doOnEach(any -> signal.run())))
              .contextWrite(context -> withScope(context, scope));
    }

    @Override
    public Object onSubscription(Function<Subscription, @Nullable Object> result) {
      return Flux.deferContextual(context -> flux(result.apply(new Subscriber(context))));
    }

    @Override
    public Object mapItems(Object returned, UnaryOperator<Object> replacement) {
      return flux(returned).map(replacement);
    }

    @Override
    public Object heldUntil(Object returned, CompletableFuture<?> gate) {
      // With delayUntil, a failure would overtake the item that is waiting.
      return flux(returned)
          .onBackpressureBuffer()
          .concatMapDelayError(item -> awaiting(gate).thenReturn(item));
    }

    @Override
    public boolean blocks() {
      return false;
    }

    @Override
    public boolean isEmpty(@Nullable Object value) {
      return value == null || (value instanceof List<?> items && items.isEmpty());
    }

    @Override
    public Flux<Object> wrap(@Nullable Object value) {
      return value instanceof Iterable<?> items
          ? Flux.fromIterable(items)
          : Mono.justOrEmpty(value).flux();
    }

    private static Flux<Object> flux(@Nullable Object returned) {
      return Flux.from((Flux<?>) requireNonNull(returned, "The method returned no Flux"));
    }

    @Override
    public CompletionStage<@Nullable Object> collect(@Nullable Object returned) {
      return flux(returned).collectList().cast(Object.class).toFuture();
    }

    /** Once items have gone out, the stale ones would repeat or contradict them. */
    @Override
    public Object recover(
        @Nullable Object returned, Function<Throwable, @Nullable Object> fallback) {
      return flux(returned)
          .switchOnFirst(
              (first, all) ->
                  first.isOnError()
                      ? Flux.defer(() -> wrap(fallback.apply(requireNonNull(first.getThrowable()))))
                      : all);
    }

    @Override
    public Object then(
        @Nullable Object returned, Function<@Nullable Object, CompletableFuture<?>> action) {
      return Flux.defer(
          () -> {
            List<Object> items = new ArrayList<>();
            return flux(returned)
                .doOnNext(items::add)
                .concatWith(Mono.defer(() -> awaiting(action.apply(items))));
          });
    }
  }
}
