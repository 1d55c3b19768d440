package io.expiringcache.spring.internal.returntype;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.support.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ResolvableType;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * A Mono, a Flux, or any type that Spring can turn into one, such as RxJava's or a Kotlin Flow.
 * Behind the proxy, a suspend method returns one too. Loaded only if Reactor is present.
 *
 * <p>As in Spring, the caches are read and the method is called before anyone subscribes. Each
 * subscriber then runs the method's publisher, with its own context.
 *
 * @param adapter null for a suspend method
 */
record PublisherType(@Nullable ReactiveAdapter adapter, boolean isStream) implements ReturnType {
  static ReturnType of(ReactiveAdapter adapter) {
    return new PublisherType(adapter, adapter.isMultiValue());
  }

  static ReturnType ofSuspending(Class<?> result) {
    return new PublisherType(null, result.getName().equals("kotlinx.coroutines.flow.Flow"));
  }

  @Override
  public ResolvableType valueType(ResolvableType declared) {
    if (adapter == null && !isStream) {
      return declared;
    }
    ResolvableType item =
        (adapter == null ? declared : declared.as(adapter.getReactiveType())).getGeneric(0);
    return isStream ? ResolvableType.forClassWithGenerics(Iterable.class, item.toClass()) : item;
  }

  @Override
  public boolean blocks() {
    return false;
  }

  @Override
  public boolean isLazy() {
    return true;
  }

  private Publisher<?> toPublisher(@Nullable Object returned) {
    if (adapter != null) {
      return adapter.toPublisher(requireNonNull(returned, "The method returned no publisher"));
    }
    // An aspect may answer for a suspend method with the value itself.
    return returned instanceof Publisher<?> publisher ? publisher : Mono.justOrEmpty(returned);
  }

  private Object adapt(Publisher<?> publisher) {
    return adapter == null ? publisher : adapter.fromPublisher(publisher);
  }

  private Object adaptItems(Flux<?> items) {
    return adapt(isStream ? items : items.singleOrEmpty());
  }

  @Override
  public Object wrap(@Nullable Object value) {
    return adapt(isStream ? itemsOf(value) : Mono.justOrEmpty(value));
  }

  private Flux<Object> itemsOf(@Nullable Object value) {
    return isStream && value instanceof Iterable<?> items
        ? Flux.fromIterable(items)
        : Mono.justOrEmpty(value).flux();
  }

  /** A subscriber who cancels must not cancel a change to the cache. */
  private Flux<Object> itemsLater(CompletableFuture<?> value) {
    return Mono.fromFuture(value, true).flatMapMany(this::itemsOf);
  }

  @Override
  public CompletionStage<@Nullable Object> collect(
      @Nullable Object returned, LoadScope scope, Subscriber subscriber) {
    Flux<Object> items = ReactorSubscriber.scoped(toPublisher(returned), scope, subscriber);
    return (isStream ? items.collectList().cast(Object.class) : items.singleOrEmpty()).toFuture();
  }

  @Override
  public Object produce(Function<Subscriber, CompletableFuture<?>> producer) {
    return adapt(
        Mono.deferContextual(
            context -> Mono.fromFuture(producer.apply(ReactorSubscriber.of(context)))));
  }

  @Override
  public Object[] argumentsInBackground(Object[] callers) {
    Object[] arguments = callers.clone();
    if (adapter == null) {
      arguments[arguments.length - 1] = BackgroundContinuation.of(callers[callers.length - 1]);
    }
    return arguments;
  }

  @Override
  public @Nullable Object once(@Nullable Object result) {
    if (result == null) {
      return null;
    }
    Flux<?> source = Flux.from(toPublisher(result));
    AtomicReference<@Nullable Flux<?>> first = new AtomicReference<>();
    return adaptItems(
        Flux.deferContextual(
            context -> {
              first.compareAndSet(null, source.contextWrite(context).cache());
              return first.get();
            }));
  }

  @Override
  public Object deliver(AsyncCall call) {
    return adaptItems(Flux.deferContextual(context -> serve(call, ReactorSubscriber.of(context))));
  }

  private Flux<Object> serve(AsyncCall original, Subscriber subscriber) {
    PublisherCall call = original.subscribedBy(subscriber);
    AsyncCall whole = call.call();
    boolean late = !call.source().isDone();
    AtomicBoolean cancelled = new AtomicBoolean();
    return Mono.fromFuture(call.source(), true)
        .singleOptional()
        .doOnCancel(
            () -> {
              cancelled.set(true);
              whole.abandon();
            })
        .filter(source -> !cancelled.get())
        .flatMapMany(
            source -> {
              if (source.isEmpty()) {
                // Another subscriber may have left, and ended the wait.
                return whole.isAbandoned()
                    ? serve(original, subscriber)
                    : itemsLater(whole.result());
              }
              Flux<Object> items =
                  ReactorSubscriber.scoped(
                      toPublisher(source.get()), call.sourceScope(), subscriber);
              if (!isStream) {
                return one(call, items);
              }
              return call.needsItems()
                  ? collected(call, items, subscriber, late)
                  : passed(call, items);
            });
  }

  private Flux<Object> one(PublisherCall call, Flux<Object> source) {
    return source
        .singleOrEmpty()
        .singleOptional()
        .map(value -> call.sourceEnded(value.orElse(null), null))
        .onErrorResume(failure -> Mono.just(call.sourceEnded(null, failure)))
        .flatMapMany(this::itemsLater);
  }

  /** A stream that only invalidates may be endless. It has done its work once it has an item. */
  private Flux<Object> passed(PublisherCall call, Flux<Object> source) {
    AtomicBoolean due = new AtomicBoolean();
    Supplier<CompletableFuture<?>> end =
        () -> {
          due.set(false);
          return call.sourceEnded(List.of(), null);
        };
    return source
        .doOnNext(item -> due.set(true))
        .doOnError(failure -> due.set(false))
        .concatWith(Flux.defer(() -> itemsLater(end.get())))
        .doOnCancel(
            () -> {
              if (due.getAndSet(false)) {
                Futures.whenDone(end.get(), (value, failure) -> {});
              }
            });
  }

  /**
   * Hands the items on as they come, and runs the source to its end even if the subscriber leaves.
   *
   * @param late set if this is not the subscriber's thread. A subscriber who took the first item
   *     and asked again could then overtake the save, so the source gets a head start
   */
  private Publisher<Object> collected(
      PublisherCall call, Flux<Object> source, Subscriber subscriber, boolean late) {
    Sinks.Many<Object> out = Sinks.many().unicast().onBackpressureBuffer();
    List<Object> items = new ArrayList<>();
    Runnable run =
        () ->
            source.subscribe(
                item -> {
                  items.add(call.keep(item));
                  emit(item, out, subscriber);
                },
                failure ->
                    itemsLater(call.sourceEnded(null, failure))
                        .subscribe(out::tryEmitNext, out::tryEmitError, out::tryEmitComplete),
                () ->
                    Mono.fromFuture(call.sourceEnded(items, null), true)
                        .subscribe(null, out::tryEmitError, out::tryEmitComplete));
    if (late) {
      run.run();
      return out.asFlux();
    }
    return Flux.<Object>from(
            actual -> {
              out.asFlux().subscribe(actual);
              run.run();
            })
        .hide();
  }

  /** What the subscriber does with an item is no part of the load. */
  private static void emit(Object item, Sinks.Many<Object> out, Subscriber subscriber) {
    LoadScope previous = LoadScope.swap(subscriber.scope());
    try {
      out.tryEmitNext(item);
    } finally {
      LoadScope.swap(previous);
    }
  }
}
