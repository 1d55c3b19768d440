package io.expiringcache.spring;

import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The same work behind each return type and each kind of parameter list. */
public interface Signatures extends KotlinSignatures {
  /** A future whose dependent stages are of its own class. */
  final class Promise<T> extends CompletableFuture<T> {
    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
      return new Promise<>();
    }
  }

  default Object plain(Integer id) {
    return future(id).join();
  }

  default Object plainVarargs(Integer id, Integer... rest) {
    return plain(id);
  }

  default Object plainResult(Integer id, Integer result) {
    return plain(id);
  }

  default void nothing(Integer id) {
    plain(id);
  }

  default Optional<Object> optional(Integer id) {
    return Optional.ofNullable(plain(id));
  }

  default Optional<Object> optionalVarargs(Integer id, Integer... rest) {
    return optional(id);
  }

  default Object undeclaredOptional(Integer id) {
    return optional(id);
  }

  default CompletableFuture<Object> future(Integer id) {
    enter();
    return work();
  }

  default CompletableFuture<Object> futureVarargs(Integer id, Integer... rest) {
    return future(id);
  }

  default CompletableFuture<Object> futureResult(Integer id, Integer result) {
    return future(id);
  }

  default Promise<Object> subclass(Integer id) {
    CompletableFuture<Object> work = future(id);
    Promise<Object> promise = new Promise<>();
    promise.complete(id);
    return (Promise<Object>) promise.thenCompose(unused -> work);
  }

  default CompletableFuture<Object> undeclaredSubclass(Integer id) {
    return subclass(id);
  }

  default CompletionStage<Object> stage(Integer id) {
    return future(id);
  }

  default Object undeclaredFuture(Integer id) {
    return future(id);
  }

  default Mono<Object> mono(Integer id) {
    enter();
    return Mono.fromFuture(this::work);
  }

  default Mono<Object> monoVarargs(Integer id, Integer... rest) {
    return mono(id);
  }

  default Mono<Object> monoResult(Integer id, Integer result) {
    return mono(id);
  }

  default Object undeclaredMono(Integer id) {
    return mono(id);
  }

  default Flux<Object> flux(Integer id) {
    return mono(id).flatMapIterable(items -> (List<?>) items);
  }

  default Flux<Object> fluxVarargs(Integer id, Integer... rest) {
    return flux(id);
  }

  default Publisher<Object> publisher(Integer id) {
    return flux(id);
  }

  default Single<Object> single(Integer id) {
    return Single.fromPublisher(mono(id));
  }

  default Maybe<Object> maybe(Integer id) {
    return Maybe.fromPublisher(mono(id));
  }

  default Completable completable(Integer id) {
    return Completable.fromPublisher(mono(id));
  }

  default Flowable<Object> flowable(Integer id) {
    return Flowable.fromPublisher(flux(id));
  }

  default Observable<Object> observable(Integer id) {
    return Observable.fromPublisher(flux(id));
  }
}
