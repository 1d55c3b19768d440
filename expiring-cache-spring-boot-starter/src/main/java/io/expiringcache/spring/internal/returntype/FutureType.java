package io.expiringcache.spring.internal.returntype;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Futures;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** A {@link CompletableFuture} or a {@link CompletionStage}. */
final class FutureType implements ReturnType {
  @Override
  public ResolvableType valueType(ResolvableType declared) {
    return declared.as(CompletionStage.class).getGeneric(0);
  }

  @Override
  public boolean blocks() {
    return false;
  }

  @Override
  public CompletableFuture<?> wrap(@Nullable Object value) {
    return CompletableFuture.completedFuture(value);
  }

  @Override
  @SuppressWarnings("unchecked") // Only read from.
  public CompletionStage<@Nullable Object> collect(
      @Nullable Object returned, LoadScope scope, Subscriber subscriber) {
    return (CompletionStage<@Nullable Object>)
        requireNonNull(returned, "The method returned no future");
  }

  @Override
  public CompletableFuture<?> produce(Function<Subscriber, CompletableFuture<?>> producer) {
    return producer.apply(Subscriber.NONE);
  }

  @Override
  public CompletableFuture<?> deliver(AsyncCall call) {
    CompletableFuture<@Nullable Object> result = call.result();
    if (call.returned() instanceof CompletableFuture<?> own
        && own.getClass() != CompletableFuture.class) {
      // The method may declare its own subclass, which only that future can make another of.
      return own.handle((value, failure) -> true).thenCompose(ended -> result);
    } else if (!result.isDone()) {
      Futures.whenDone(result, (value, failure) -> call.abandon());
    }
    return result;
  }
}
