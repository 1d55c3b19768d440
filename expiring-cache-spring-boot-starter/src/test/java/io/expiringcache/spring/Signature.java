package io.expiringcache.spring;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** How to call each method of {@link Signatures}, and what it yields. */
enum Signature {
  PLAIN(Yield.AT_ONCE, Signatures::plain),
  PLAIN_VARARGS(Yield.AT_ONCE, (bean, id) -> bean.plainVarargs(id, rest(id))),
  PLAIN_RESULT(Yield.AT_ONCE, (bean, id) -> bean.plainResult(id, 2)),
  VOID(
      Yield.AT_ONCE,
      (bean, id) -> {
        bean.nothing(id);
        return null;
      }),
  OPTIONAL(Yield.AT_ONCE, Signatures::optional),
  OPTIONAL_VARARGS(Yield.AT_ONCE, (bean, id) -> bean.optionalVarargs(id, rest(id))),
  UNDECLARED_OPTIONAL(Yield.AT_ONCE, Signatures::undeclaredOptional),
  FUTURE(Yield.ONE_OR_NONE, Signatures::future),
  FUTURE_VARARGS(Yield.ONE_OR_NONE, (bean, id) -> bean.futureVarargs(id, rest(id))),
  FUTURE_RESULT(Yield.ONE_OR_NONE, (bean, id) -> bean.futureResult(id, 2)),
  SUBCLASS(Yield.ONE_OR_NONE, Signatures::subclass),
  UNDECLARED_SUBCLASS(Yield.ONE_OR_NONE, Signatures::undeclaredSubclass),
  STAGE(Yield.ONE_OR_NONE, Signatures::stage),
  UNDECLARED_FUTURE(Yield.ONE_OR_NONE, Signatures::undeclaredFuture),
  MONO(Yield.ONE_OR_NONE, Signatures::mono),
  MONO_VARARGS(Yield.ONE_OR_NONE, (bean, id) -> bean.monoVarargs(id, rest(id))),
  MONO_RESULT(Yield.ONE_OR_NONE, (bean, id) -> bean.monoResult(id, 2)),
  UNDECLARED_MONO(Yield.ONE_OR_NONE, Signatures::undeclaredMono),
  FLUX(Yield.MANY, Signatures::flux),
  FLUX_VARARGS(Yield.MANY, (bean, id) -> bean.fluxVarargs(id, rest(id))),
  PUBLISHER(Yield.MANY, Signatures::publisher),
  SINGLE(Yield.ONE, Signatures::single),
  MAYBE(Yield.ONE_OR_NONE, Signatures::maybe),
  COMPLETABLE(Yield.NONE, Signatures::completable),
  FLOWABLE(Yield.MANY, Signatures::flowable),
  OBSERVABLE(Yield.MANY, Signatures::observable),
  SUSPEND(Yield.ONE_OR_NONE, SuspendingCalls::start),
  SUSPEND_RESULT(Yield.ONE_OR_NONE, (bean, id) -> SuspendingCalls.start(bean, id, 2)),
  FLOW(Yield.MANY, Signatures::flow);

  /** All but the first are asynchronous. */
  enum Yield {
    AT_ONCE,
    NONE,
    ONE,
    ONE_OR_NONE,
    MANY
  }

  final Yield yields;

  @SuppressWarnings("ImmutableEnumChecker") // None of the functions has state.
  private final BiFunction<Signatures, Integer, Object> call;

  Signature(Yield yields, BiFunction<Signatures, Integer, Object> call) {
    this.yields = yields;
    this.call = call;
  }

  private static Integer[] rest(Integer id) {
    return List.of(5, 6).subList(0, id == null ? 0 : id).toArray(Integer[]::new);
  }

  /** The method that has the same parameters, and returns its value at once. */
  Signature synchronous() {
    if (name().endsWith("_VARARGS")) {
      return PLAIN_VARARGS;
    }
    return name().endsWith("_RESULT") ? PLAIN_RESULT : PLAIN;
  }

  /** Calls the method, and subscribes to what it returns. Many items come as a list. */
  CompletableFuture<?> start(Signatures bean, Integer id) {
    Object returned;
    try {
      returned = call.apply(bean, id);
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
    if (returned instanceof CompletableFuture<?> future) {
      return future;
    }
    ReactiveAdapter adapter =
        returned == null
            ? null
            : ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned.getClass());
    if (adapter == null) {
      return CompletableFuture.completedFuture(returned);
    }
    return yields == Yield.MANY
        ? Flux.from(adapter.toPublisher(returned)).collectList().toFuture()
        : Mono.from(adapter.toPublisher(returned)).toFuture();
  }
}
