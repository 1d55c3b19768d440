package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** Loads hang on futures, so the outcome does not depend on how short these limits are. */
class SlowLoadsTest extends CacheFixture {
  private static final Duration SHORT = Duration.ofMillis(5);
  private static final Executor THREADS = task -> new Thread(task).start();

  private final CompletableFuture<Object> source = new CompletableFuture<>();
  private final AtomicInteger calls = new AtomicInteger();

  private ExpiringCache<Object, Object> withStaleValue(
      UnaryOperator<CacheBuilder<Object, Object>> settings) {
    var cache = cache(builder -> settings.apply(builder.staleIfError(Duration.ofHours(1))));
    cache.put(1, "stale");
    pass(6);
    return cache;
  }

  private Object hang(Object key) {
    calls.incrementAndGet();
    return source.join();
  }

  @Test
  void aSlowLoadGoesOnIsSharedAndIsSaved() {
    var cache = withStaleValue(builder -> builder.staleIfSlow(SHORT, THREADS));

    assertThat(cache.get(1, this::hang)).isEqualTo("stale");
    assertThat(cache.getAsync(1, key -> CompletableFuture.completedFuture(hang(key))).join())
        .isEqualTo("stale");
    assertThat(cache.getAll(List.of(1), keys -> Map.of(1, hang(1)))).containsEntry(1, "stale");
    source.complete("fresh");

    while (cache.keys().isEmpty()) {
      Thread.yield();
    }
    CacheStats stats = cache.stats();
    assertThat(List.of(stats.misses(), stats.staleHits(), stats.slowLoadStaleHits()))
        .containsOnly(3L);
    assertThat(List.of(cache.get(1), calls.get())).containsExactly("fresh", 1);
  }

  @Test
  void aQuickLoadAndOneWithoutAThreadAnswerAsUsual() {
    Executor full =
        task -> {
          throw new RejectedExecutionException();
        };
    for (Executor executor : List.of(THREADS, full)) {
      var cache = withStaleValue(builder -> builder.staleIfSlow(MINUTE, executor));

      assertThat(cache.get(1, key -> "fresh")).isEqualTo("fresh");
      assertThat(List.of(cache.stats().misses(), cache.stats().loads(), cache.size()))
          .containsOnly(1L);
    }
    assertThatThrownBy(() -> builder().staleIfSlow(SHORT, THREADS).build())
        .hasMessageContaining("needs staleIfError");
  }

  @Test
  void aValueThatIsEvictedDuringTheWaitIsNotServed() {
    var held = new CompletableFuture<ExpiringCache<Object, Object>>();
    Executor evictsFirst =
        task -> {
          held.join().remove(1);
          CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS, THREADS).execute(task);
        };
    held.complete(withStaleValue(builder -> builder.staleIfSlow(SHORT, evictsFirst)));

    assertThat(held.join().get(1, key -> "fresh")).isEqualTo("fresh");
  }

  @Test
  void afterTheTimeoutACallerTakesTheStaleValueOrLoadsAndTheKeyIsFree() {
    var cache = withStaleValue(builder -> builder.waitTimeout(SHORT));
    List.of(1, 2, 3).forEach(key -> cache.getAsync(key, k -> source));

    assertThat(cache.get(1, this::hang)).isEqualTo("stale");
    assertThat(cache.get(2, key -> "own")).isEqualTo("own");
    assertThat(cache.getAsync(3, key -> CompletableFuture.completedFuture("own")).join())
        .isEqualTo("own");
    assertThat(cache.get(1, key -> "own")).isEqualTo("own");
    source.complete("late");

    assertThat(cache.getAll(List.of(1, 2, 3), keys -> Map.of()).values())
        .containsExactly("own", "own", "own");
    assertThat(cache.stats().waitTimeouts()).isEqualTo(3);
  }
}
