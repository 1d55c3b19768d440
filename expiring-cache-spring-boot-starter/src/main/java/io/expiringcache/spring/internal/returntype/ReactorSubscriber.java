package io.expiringcache.spring.internal.returntype;

import io.expiringcache.internal.spi.LoadScope;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** A subscriber, with its Reactor context. A coroutine's context carries one too. */
record ReactorSubscriber(ContextView context, @Nullable LoadScope scope) implements Subscriber {
  /** One that blocks has its scope on its thread. */
  static ReactorSubscriber of(ContextView context) {
    return new ReactorSubscriber(
        context, context.getOrDefault(LoadScope.class, LoadScope.current()));
  }

  @Override
  public Subscriber inBackground() {
    Map<Object, Object> lasting = new HashMap<>();
    context.forEach(lasting::put);
    lasting
        .keySet()
        .removeIf(
            key ->
                key instanceof Class<?> type
                    && type.getName().startsWith("org.springframework.transaction."));
    return new ReactorSubscriber(Context.of(lasting), null);
  }

  /**
   * Gives a source the subscriber's context, and a scope. That travels in the context for the calls
   * that return publishers, and on the subscribing thread for the others.
   */
  static Flux<Object> scoped(Publisher<?> source, LoadScope scope, Subscriber subscriber) {
    Publisher<Object> entering =
        actual -> {
          LoadScope previous = LoadScope.swap(scope);
          try {
            source.subscribe(actual);
          } finally {
            LoadScope.swap(previous);
          }
        };
    ContextView given = subscriber instanceof ReactorSubscriber own ? own.context : Context.empty();
    return Flux.from(entering).contextWrite(Context.of(given).put(LoadScope.class, scope));
  }
}
