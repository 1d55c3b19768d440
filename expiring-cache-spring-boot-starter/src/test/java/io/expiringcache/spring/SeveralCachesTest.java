package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * An asynchronous method uses all its caches, even if the first must ask a store for its answer.
 */
@ParameterizedClass
@ValueSource(strings = {"future", "mono", "flux", "twoFutures", "twoMonos", "twoFluxes"})
class SeveralCachesTest {
  @Parameter String method;
  @TempDir Path folder;

  static class Service {
    @Cacheable({"a", "b"})
    public CompletableFuture<String> future(int id) {
      return CompletableFuture.completedFuture("loaded");
    }

    @Cacheable({"a", "b"})
    public Mono<String> mono(int id) {
      return Mono.just("loaded");
    }

    @Cacheable({"a", "b"})
    public Flux<String> flux(int id) {
      return Flux.just("loaded");
    }

    @Caching(cacheable = {@Cacheable("a"), @Cacheable("b")})
    public CompletableFuture<String> twoFutures(int id) {
      return future(id);
    }

    @Caching(cacheable = {@Cacheable("a"), @Cacheable("b")})
    public Mono<String> twoMonos(int id) {
      return mono(id);
    }

    @Caching(cacheable = {@Cacheable("a"), @Cacheable("b")})
    public Flux<String> twoFluxes(int id) {
      return flux(id);
    }
  }

  private ApplicationContextRunner application() {
    return Contexts.runner("disk.path=" + folder, "caches.a.store=disk", "caches.b.store=disk")
        .withBean(Service.class);
  }

  private Object held(String item) {
    return method.matches("flux|twoFluxes") ? List.of(item) : item;
  }

  @Test
  void aMissFillsEveryCacheAndItsStore() {
    application()
        .run(
            context ->
                assertThat(Results.call(context.getBean(Service.class), method, 1))
                    .isEqualTo("loaded"));
    application()
        .run(
            restarted -> {
              for (String cache : List.of("a", "b")) {
                assertThat(Contexts.cache(restarted, cache).get(1, Object.class))
                    .as(cache)
                    .isEqualTo(held("loaded"));
              }
            });
  }

  @Test
  void aLaterCacheIsReadBeforeTheMethodRuns() {
    application()
        .run(
            context -> {
              Contexts.cache(context, "b").put(1, held("cached"));
              assertThat(Results.call(context.getBean(Service.class), method, 1))
                  .isEqualTo("cached");
            });
  }
}
