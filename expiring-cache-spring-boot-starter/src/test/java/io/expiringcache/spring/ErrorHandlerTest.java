package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** An error handler hears of each failure of one of our caches, as it would of any other's. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class ErrorHandlerTest {
  private final List<String> actions = new ArrayList<>();
  private final List<Cache> caches = new ArrayList<>();

  @Parameter boolean fastPath;

  /** A key that no cache can look up. */
  static final class Unhashable {
    @Override
    public boolean equals(Object other) {
      return other == this;
    }

    @Override
    public int hashCode() {
      throw new UnsupportedOperationException("no hash");
    }

    @Override
    public String toString() {
      return "unhashable";
    }
  }

  @CacheConfig(cacheNames = "a")
  static class Service {
    @Cacheable(sync = true)
    public String sync(Object key) {
      return "value";
    }

    @Cacheable(sync = true)
    public Optional<String> syncOptional(Object key) {
      return Optional.of("value");
    }

    @Cacheable(sync = true)
    public CompletableFuture<String> syncFuture(Object key) {
      return CompletableFuture.completedFuture("value");
    }

    @Cacheable(sync = true)
    public Mono<String> syncMono(Object key) {
      return Mono.just("value");
    }

    @Cacheable(sync = true)
    public Flux<String> syncFlux(Object key) {
      return Flux.just("value");
    }

    @Cacheable
    public String read(Object key) {
      return "value";
    }

    @Cacheable
    public Mono<String> readMono(Object key) {
      return Mono.just("value");
    }

    @CachePut
    public String put(Object key) {
      return "value";
    }

    @CacheEvict
    public String evict(Object key) {
      return "value";
    }

    @CacheEvictAll(keys = "{#key}")
    public String evictAll(Object key) {
      return "value";
    }
  }

  private final class Handler implements CachingConfigurer, CacheErrorHandler {
    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    private void note(String action, RuntimeException failure, Cache cache) {
      assertThat(failure).hasMessage("no hash");
      actions.add(action);
      caches.add(cache);
    }

    @Override
    public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
      note("get", failure, cache);
    }

    @Override
    public void handleCachePutError(
        RuntimeException failure, Cache cache, Object key, Object value) {
      note("put", failure, cache);
    }

    @Override
    public void handleCacheEvictError(RuntimeException failure, Cache cache, Object key) {
      note("evict", failure, cache);
    }

    @Override
    public void handleCacheClearError(RuntimeException failure, Cache cache) {
      note("clear", failure, cache);
    }
  }

  private ApplicationContextRunner application() {
    return Contexts.runner("fast-path=" + fastPath).withBean(Service.class);
  }

  @ParameterizedTest
  @CsvSource({
    "sync,get",
    "syncOptional,get",
    "syncFuture,get",
    "syncMono,get",
    "syncFlux,get",
    "read,get put",
    "readMono,get put",
    "put,put",
    "evict,evict",
    "evictAll,evict"
  })
  void theHandlerGetsTheManagersCacheAndTheMethodRuns(String method, String expected) {
    application()
        .withBean(CachingConfigurer.class, Handler::new)
        .run(
            context -> {
              assertThat(Results.call(context.getBean(Service.class), method, new Unhashable()))
                  .isEqualTo("value");
              assertThat(actions).containsExactly(expected.split(" "));
              assertThat(caches)
                  .allSatisfy(cache -> assertThat(cache).isSameAs(Contexts.cache(context, "a")));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"read", "sync", "readMono", "put", "evict", "evictAll"})
  void aHandlerThatIsSetAfterTheFirstCallIsUsed(String method) {
    application()
        .run(
            context -> {
              Service service = context.getBean(Service.class);
              assertThatThrownBy(() -> Results.call(service, method, new Unhashable()))
                  .hasMessage("no hash");
              context.getBean(CacheAspectSupport.class).setErrorHandler(new Handler());
              assertThat(Results.call(service, method, new Unhashable())).isEqualTo("value");
              assertThat(actions).isNotEmpty();
            });
  }
}
