package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.runner;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

class SpringCacheTest {

  private static void withCache(Consumer<Cache> test, String... settings) {
    runner(settings).run(context -> test.accept(cache(context, "a")));
  }

  @Test
  void aCachedNullIsNotAMiss() {
    withCache(
        cache -> {
          assertThat(cache.get("k")).isNull();
          assertThat(cache.retrieve("k")).isNull();
          cache.put("k", null);
          assertThat(cache.get("k").get()).isNull();
          assertThat(((Cache.ValueWrapper) cache.retrieve("k").join()).get()).isNull();
          assertThat(cache.get("k", () -> "loaded")).isNull();
          assertThat(cache.retrieve("k", () -> completedFuture("loaded")))
              .isCompletedWithValue(null);
          assertThat(cache.putIfAbsent("k", "other").get()).isNull();
        });
  }

  @Test
  void aNullThatIsNotCachedLeavesNoOlderValue() {
    withCache(
        cache -> {
          cache.put("k", "old");
          assertThat(cache.putIfAbsent("k", null).get()).isEqualTo("old");
          cache.put("k", null);
          assertThat(cache.get("k")).isNull();
        },
        "defaults.cache-nulls=false");
  }

  @Test
  void checksTheTypeWithoutShowingTheValue() {
    withCache(
        cache -> {
          cache.put("k", "secret");
          assertThat(cache.get("k", (Class<Object>) null)).isEqualTo("secret");
          assertThatIllegalStateException()
              .isThrownBy(() -> cache.get("k", Long.class))
              .withMessageNotContaining("secret");
        });
  }

  @Test
  void immediateOperationsSayWhatWasThere() {
    withCache(
        cache -> {
          assertThat(cache.putIfAbsent("k", 1)).isNull();
          assertThat(List.of(cache.evictIfPresent("k"), cache.evictIfPresent("k")))
              .containsExactly(true, false);
          cache.put("k", 1);
          assertThat(List.of(cache.invalidate(), cache.invalidate())).containsExactly(true, false);
        });
  }

  @Test
  void aLoadersFailureIsTheDirectCause() {
    IOException failure = new IOException();
    withCache(
        cache -> {
          assertThatThrownBy(
                  () ->
                      cache.get(
                          "k",
                          () -> {
                            throw failure;
                          }))
              .isInstanceOf(Cache.ValueRetrievalException.class)
              .cause()
              .isSameAs(failure);
          assertThatThrownBy(
                  cache.retrieve("k", () -> CompletableFuture.failedFuture(failure))::join)
              .cause()
              .isSameAs(failure);
        });
  }

  static class Flaky {
    private final AtomicInteger attempts = new AtomicInteger();

    @Cacheable("a")
    public Mono<Integer> find(int id) {
      return Mono.fromSupplier(attempts::incrementAndGet).filter(attempt -> attempt > 1).single();
    }
  }

  @Test
  void aMonoThatSucceedsOnRetryIsCached() {
    Contexts.runner()
        .withBean(Flaky.class)
        .run(
            context -> {
              Flaky flaky = context.getBean(Flaky.class);
              assertThat(flaky.find(1).retry(1).block()).isEqualTo(2);
              assertThat(flaky.find(1).block()).isEqualTo(2);
            });
  }
}
