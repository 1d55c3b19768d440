package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Executors that run a background load on its caller's thread, or cannot start a thread. */
class LoadExecutorsTest extends HungLoadFixture {
  private final AtomicBoolean hasThreads = new AtomicBoolean();
  private final Executor failsOnce =
      task -> {
        if (!hasThreads.getAndSet(true)) {
          throw new OutOfMemoryError("unable to create native thread");
        }
        task.run();
      };

  private Object elsewhere(Supplier<Object> call) {
    return soon(CompletableFuture.supplyAsync(call, background));
  }

  @ParameterizedTest
  @EnumSource
  void aCycleThroughASlowLoadOnItsCallersThreadIsRefused(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.staleIfSlow(DAY, Runnable::run));
    Supplier<Object> inner = () -> read.call(cache, "k", () -> cache.get("outer", key -> "again"));

    assertThatThrownBy(() -> elsewhere(() -> cache.get("outer", key -> inner.get())))
        .isInstanceOf(IllegalStateException.class);
  }

  @ParameterizedTest
  @EnumSource
  void aCycleThroughARefreshOnItsCallersThreadFailsTheRefresh(Read read) {
    var cache = cache(builder -> builder.refreshAfter(MINUTE, Runnable::run));
    cache.put("k", "old");
    pass(2);
    Supplier<Object> inner = () -> read.call(cache, "k", () -> cache.get("outer", key -> "again"));

    assertThat(elsewhere(() -> cache.get("outer", key -> inner.get()))).isEqualTo("old");
    assertThat(cache.get("k")).isEqualTo("old");
  }

  @ParameterizedTest
  @EnumSource
  void nobodyWaitsForALoadThatAnErrorKeptFromStarting(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.staleIfSlow(BRIEF, failsOnce));

    assertThatThrownBy(() -> read.call(cache, "k", () -> "first"))
        .isInstanceOf(OutOfMemoryError.class);

    assertThat(read.call(cache, "k", () -> "second")).isEqualTo("second");
  }

  @Test
  void aRefreshThatAnErrorKeptFromStartingIsTriedAgain() {
    var cache = cache(builder -> builder.refreshAfter(MINUTE, failsOnce));
    cache.put("k", "old");
    pass(2);
    assertThat(catchThrowable(() -> cache.get("k", key -> "first"))).isInstanceOf(Error.class);
    pass(2);

    cache.get("k", key -> "second");

    assertThat(cache.get("k")).isEqualTo("second");
  }
}
