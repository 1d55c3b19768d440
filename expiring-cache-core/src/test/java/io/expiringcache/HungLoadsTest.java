package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A load that never ends costs little, and does not outlast its source's recovery. */
class HungLoadsTest extends HungLoadFixture {
  private static final int A_FEW = 8;

  private final AtomicInteger started = new AtomicInteger();

  /** On the caller's own thread it would hang the test. */
  private Supplier<Object> hanging() {
    Thread own = Thread.currentThread();
    return () -> {
      started.incrementAndGet();
      return Thread.currentThread() == own ? "loaded by the caller" : hung.join();
    };
  }

  @ParameterizedTest
  @EnumSource
  void aLoadOlderThanTheTtlIsReplacedAndItsLateResultIsDropped(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.staleIfSlow(BRIEF, background));
    assertThat(read.call(cache, "k", hanging())).isEqualTo("stale");
    pass(4);
    assertThat(read.call(cache, "k", () -> "too early")).isEqualTo("stale");
    pass(2);

    read.call(cache, "k", () -> "fresh");

    eventually("a new load is saved", () -> "fresh".equals(cache.get("k")));
    releaseLoads();
    assertThat(cache.get("k")).isEqualTo("fresh");
  }

  @ParameterizedTest
  @EnumSource
  void aKeyWhoseWaitsTimeOutHasOnlyAFewLoads(Read read) {
    var cache =
        cacheWithStale(
            "stale",
            builder -> builder.staleIfSlow(BRIEF, background).waitTimeout(Duration.ofMillis(1)));

    for (int call = 0; call < 40; call++) {
      assertThat(read.call(cache, "k", hanging())).isEqualTo("stale");
    }

    releaseLoads();
    assertThat(started.get()).isBetween(1, A_FEW);
  }

  @ParameterizedTest
  @EnumSource
  void aKeyWhoseLoadsOutliveTheTtlHasOnlyAFewLoads(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.staleIfSlow(BRIEF, background));

    for (int call = 0; call < 40; call++) {
      assertThat(read.call(cache, "k", hanging())).isEqualTo("stale");
      pass(6);
    }

    releaseLoads();
    assertThat(started.get()).isBetween(2, A_FEW);
  }

  @ParameterizedTest
  @CsvSource({"false, false", "false, true", "true, false", "true, true"})
  void callersWhoCancelAreFreed(boolean bulk, boolean timeout) {
    var cache = cache(builder -> timeout ? builder.waitTimeout(DAY) : builder);
    var loading = cache.getAsync("k", key -> hung);
    int callers = 50_000;
    long before = usedHeap();

    for (int i = 0; i < callers; i++) {
      Future<?> waiter =
          bulk
              ? cache.getAllAsync(List.of("k"), keys -> new CompletableFuture<>())
              : cache.getAsync("k", key -> new CompletableFuture<>());
      waiter.cancel(false);
    }

    assertThat((usedHeap() - before) / callers).as("bytes kept for each").isLessThan(24);
    hung.complete("loaded");
    assertThat(soon(loading)).isEqualTo("loaded");
  }

  private static long usedHeap() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
