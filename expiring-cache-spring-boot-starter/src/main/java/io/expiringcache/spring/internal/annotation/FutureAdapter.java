package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Failures;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** A method that returns a {@link CompletableFuture}. */
final class FutureAdapter implements ReturnTypeAdapter {

  @Override
  public boolean blocks() {
    return false;
  }

  @Override
  public ResolvableType valueType(AnnotatedMethod method) {
    return ReturnTypeAdapter.declaredType(method).getGeneric(0);
  }

  @Override
  public CompletableFuture<?> wrap(@Nullable Object value) {
    return CompletableFuture.completedFuture(value);
  }

  @Override
  @SuppressWarnings("unchecked") // Only read from.
  public CompletableFuture<@Nullable Object> collect(@Nullable Object returned) {
    return (CompletableFuture<@Nullable Object>)
        requireNonNull(returned, "The method returned no future");
  }

  @Override
  public CompletableFuture<?> produce(Function<Subscription, CompletableFuture<?>> producer) {
    return producer.apply(Subscription.NONE);
  }

  @Override
  public @Nullable Object recover(
      @Nullable Object returned, Function<Throwable, @Nullable Object> fallback) {
    return returned == null
        ? null
        : collect(returned).exceptionally(failure -> fallback.apply(Failures.unwrap(failure)));
  }

  @Override
  public @Nullable Object then(
      @Nullable Object returned, Function<@Nullable Object, CompletableFuture<?>> action) {
    return returned == null
        ? ReturnTypeAdapter.super.then(null, action)
        : collect(returned).thenCompose(value -> action.apply(value).thenApply(done -> value));
  }
}
