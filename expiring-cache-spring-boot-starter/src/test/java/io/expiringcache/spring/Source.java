package io.expiringcache.spring;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One method for each way of returning, with and without sync, all answered by the test. */
class Source {
  private Supplier<Object> answer = () -> "first";
  private final AtomicInteger calls = new AtomicInteger();

  static Stream<String> methods() {
    return Stream.of("plain", "optional", "future", "mono", "flux")
        .flatMap(name -> Stream.of(name, name + "Sync"));
  }

  public void answer(Supplier<Object> answer) {
    this.answer = answer;
  }

  public int calls() {
    return calls.get();
  }

  @Cacheable("a")
  public Object plain(Object id) {
    calls.incrementAndGet();
    return answer.get();
  }

  @Cacheable(value = "a", sync = true)
  public Object plainSync(Object id) {
    return plain(id);
  }

  @Cacheable("a")
  public Optional<Object> optional(Object id) {
    return Optional.ofNullable(plain(id));
  }

  @Cacheable(value = "a", sync = true)
  public Optional<Object> optionalSync(Object id) {
    return optional(id);
  }

  @Cacheable("a")
  public CompletableFuture<Object> future(Object id) {
    return CompletableFuture.supplyAsync(() -> plain(id), Runnable::run);
  }

  @Cacheable(value = "a", sync = true)
  public CompletableFuture<Object> futureSync(Object id) {
    return future(id);
  }

  @Cacheable("a")
  public Mono<Object> mono(Object id) {
    return Mono.fromSupplier(() -> plain(id));
  }

  @Cacheable(value = "a", sync = true)
  public Mono<Object> monoSync(Object id) {
    return mono(id);
  }

  @Cacheable("a")
  public Flux<Object> flux(Object id) {
    return mono(id).flux();
  }

  @Cacheable(value = "a", sync = true)
  public Flux<Object> fluxSync(Object id) {
    return flux(id);
  }

  static Object fail() {
    throw new UnsupportedOperationException();
  }
}
