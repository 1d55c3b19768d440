package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods that return a Mono or a Flux. Loaded only if Reactor is present. */
final class ReactorAdapters {
  private ReactorAdapters() {}

  static @Nullable ReturnTypeAdapter of(Class<?> type) {
    return type == Mono.class ? new One() : type == Flux.class ? new Many() : null;
  }

  /** A cancelled subscriber must not cancel a change to the cache. */
  private static Mono<Void> awaiting(CompletableFuture<?> action) {
    return Mono.fromFuture(action, true).then();
  }

  private static final class One implements ReturnTypeAdapter {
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
    public Object produce(
        Function<
                Function<@Nullable Object, CompletionStage<@Nullable Object>>, CompletableFuture<?>>
            producer) {
      return Mono.deferContextual(
          context ->
              Mono.fromFuture(
                  producer.apply(returned -> mono(returned).contextWrite(context).toFuture())));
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
