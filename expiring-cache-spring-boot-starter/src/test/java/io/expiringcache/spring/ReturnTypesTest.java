package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ManualTicker;
import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.ContextConsumer;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.core.task.TaskDecorator;

/** Each feature, for every return type, with and without sync. */
@ParameterizedClass
@MethodSource("io.expiringcache.spring.Source#methods")
class ReturnTypesTest {
  @Parameter String method;

  private final ManualTicker ticker = new ManualTicker();
  private Source source;

  private void run(
      ApplicationContextRunner runner,
      Class<? extends Source> type,
      ContextConsumer<ApplicationContext> test) {
    runner
        .withBean(Ticker.class, () -> ticker)
        .withBean(type)
        .run(
            context -> {
              source = context.getBean(Source.class);
              test.accept(context);
            });
  }

  private Object call(Object id, Supplier<Object> answer) {
    source.answer(answer);
    return Results.call(source, method, id);
  }

  @Test
  void cachesValuesAndEmptyResultsButNotFailures() {
    run(
        runner("defaults.null-ttl=10s"),
        Source.class,
        context -> {
          for (int i = 0; i < 2; i++) {
            assertThat(call(1, () -> "x")).isEqualTo("x");
            assertThat(call(2, () -> null)).isNull();
            assertThatThrownBy(() -> call(3, Source::fail))
                .isInstanceOf(UnsupportedOperationException.class);
          }
          assertThat(source.calls()).isEqualTo(4);
          assertThat(nativeCache(context, "a").remainingTtl(2)).contains(Ttl.TEST);
        });
  }

  @Test
  void cachesNoEmptyResultIfAsked() {
    run(
        runner("defaults.cache-nulls=false"),
        Source.class,
        context -> {
          assertThat(call(1, () -> null)).isNull();
          assertThat(call(1, () -> "later")).isEqualTo("later");
        });
  }

  @Test
  void aValueReadBeforeAnInvalidationIsNotStoredAfterIt() {
    run(
        runner(),
        Source.class,
        context -> {
          Cache cache = cache(context, "a");
          List<Runnable> invalidations =
              List.of(
                  () -> cache.evict(1),
                  cache::clear,
                  () -> nativeCache(context, "a").removeByPrefix(1));
          for (Runnable invalidation : invalidations) {
            assertThat(
                    call(
                        1,
                        () -> {
                          CompletableFuture.runAsync(invalidation).join();
                          return "old";
                        }))
                .isEqualTo("old");
            assertThat(cache.get(1)).isNull();
          }
          call(
              1,
              () -> {
                cache.evict(2);
                return "unaffected";
              });
          assertThat(cache.get(1)).isNotNull();
        });
  }

  @CacheTtl("${token.ttl:short}")
  static class WithTtl extends Source {}

  @Test
  void aClassSetsTheTtlAndJitterOnlyShortensIt() {
    run(
        runner("defaults.jitter=0.1"),
        WithTtl.class,
        context -> {
          call(1, () -> "x");
          assertThat(nativeCache(context, "a").remainingTtl(1).orElseThrow())
              .isBetween(Ttl.of(Duration.ofMinutes(54)), Ttl.SHORT);
        });
  }

  @CacheTtl("#result instanceof T(java.util.List) ? #result[0] : #result")
  static class WithExpression extends Source {}

  @Test
  void aResultCanKnowItsOwnExpiry() {
    run(
        runner(),
        WithExpression.class,
        context -> {
          var cache = nativeCache(context, "a");
          call(1, () -> Duration.ofHours(3));
          assertThat(cache.remainingTtl(1)).contains(Ttl.LONG);
          call(2, () -> Instant.now().plus(Duration.ofHours(1)));
          assertThat(cache.remainingTtl(2).orElseThrow()).isBetween(Ttl.SHORTER, Ttl.SHORT);
          call(3, () -> Instant.EPOCH);
          assertThat(call(4, () -> 600)).as("a number has no unit").isEqualTo(600);
          assertThat(cache.size()).isEqualTo(2);
        });
  }

  @Test
  void aHitPastItsAgeRefreshesInTheBackgroundWithTheDecorator() {
    Semaphore finished = new Semaphore(0);
    TaskDecorator decorator =
        task ->
            () -> {
              task.run();
              finished.release();
            };
    run(
        runner("defaults.refresh-after=1m").withBean(TaskDecorator.class, () -> decorator),
        WithTtl.class,
        context -> {
          call(1, () -> "old");
          ticker.advance(Duration.ofMinutes(1));
          assertThat(call(1, Source::fail)).isEqualTo("old");
          finished.acquire();
          assertThat(call(1, Source::fail)).as("backing off").isEqualTo("old");

          ticker.advance(Duration.ofSeconds(1));
          var gate = new CompletableFuture<>();
          Supplier<Object> slow = () -> gate.join() + Thread.currentThread().getName();
          assertThat(List.of(call(1, slow), call(1, slow))).containsOnly("old");
          gate.complete("from ");
          finished.acquire();
          assertThat(call(1, Source::fail)).asString().startsWith("from expiring-cache-refresh");
          assertThat(source.calls()).isEqualTo(3);
          assertThat(nativeCache(context, "a").remainingTtl(1)).contains(Ttl.SHORT);
        });
  }

  @Test
  void aStaleValueIsTheFallbackForAFailureUnlessItWasInvalidated() {
    run(
        runner("defaults.stale-if-error=1h"),
        Source.class,
        context -> {
          List.of(1, 2).forEach(id -> call(id, () -> "old"));
          ticker.advance(Duration.ofMinutes(64));
          cache(context, "a").evict(2);
          assertThat(call(1, Source::fail)).isEqualTo("old");
          assertThat(cache(context, "a").get(1)).isNull();
          assertThatThrownBy(() -> call(2, Source::fail))
              .isInstanceOf(UnsupportedOperationException.class);
          ticker.advance(Duration.ofMinutes(1));
          assertThatThrownBy(() -> call(1, Source::fail))
              .isInstanceOf(UnsupportedOperationException.class);
          assertThat(nativeCache(context, "a").stats().staleHits()).isEqualTo(1);
        });
  }
}
