package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.Failures;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The application's code in the middle of a write that frees space. A value is its own bytes. */
class BudgetListenersTest {
  private final ManualTicker ticker = new ManualTicker();
  private final CacheRegistry registry =
      CacheRegistry.builder()
          .maxMemory(10_000_000)
          .eachCache(
              (name, builder) -> builder.ticker(ticker).weigher((key, value) -> (Integer) value))
          .build();

  @AfterEach
  void checkInvariants() {
    Invariants.check(registry);
  }

  private static void fill(ExpiringCache<Object, Object> cache, int entries, int bytes) {
    IntStream.range(0, entries).forEach(key -> cache.put(key, bytes));
  }

  /** Fills a cache, and runs the action at each removal after that. */
  private ExpiringCache<Object, Object> filled(int entries, int bytes, Runnable onRemoval) {
    AtomicBoolean full = new AtomicBoolean();
    var cache =
        registry.getOrCreate(
            "full",
            builder ->
                builder.removalListener(
                    (key, value, cause) -> {
                      if (full.get()) {
                        onRemoval.run();
                      }
                    }));
    fill(cache, entries, bytes);
    full.set(true);
    return cache;
  }

  @Test
  void listenersMayComputeTheKeysWhoseComputesSetThemOff() {
    Phaser bothListen = new Phaser(2);
    ThreadLocal<Integer> otherKey = new ThreadLocal<>();
    RemovalListener<Object, Object> computeOther =
        (replaced, value, cause) -> {
          Integer key = otherKey.get();
          otherKey.remove();
          if (key != null) {
            bothListen.arriveAndAwaitAdvance();
            registry.getOrCreate("counts").compute(key, (k, count) -> (Integer) count + 1);
          }
        };
    var counts = registry.getOrCreate("counts", builder -> builder.removalListener(computeOther));
    fill(counts, 2, 0);

    Caller.inParallel(
        2,
        thread -> {
          otherKey.set(1 - thread);
          counts.compute(thread, (key, count) -> (Integer) count + 10);
        });

    assertThat(List.of(counts.get(0), counts.get(1))).containsOnly(11);
  }

  @Test
  void aListenersWriteThatCannotFitEvictsNothing() {
    var small = registry.getOrCreate("small");
    var writing = registry.getOrCreate("writing");
    fill(small, 10, 1000);
    filled(10, 1_000_000, () -> small.put("large", 2_000_000));

    writing.put("k", 1_500_000);

    assertThat(small.stats().oversizedEntries()).isPositive();
    assertThat(small.keys()).hasSize(10);
  }

  @Test
  void aWriteThatCannotFitBesideARunningOneEvictsNothing() {
    AtomicBoolean armed = new AtomicBoolean();
    var cache =
        registry.getOrCreate(
            "own",
            builder ->
                builder
                    .maxMemory(1_000_000)
                    .removalListener(
                        (key, value, cause) -> {
                          if (armed.getAndSet(false)) {
                            registry.getOrCreate("own").put("second", 800_000);
                          }
                        }));
    fill(cache, 1000, 900);
    armed.set(true);

    cache.put("first", 600_000);

    assertThat(cache.keys()).contains("first").hasSizeGreaterThan(350);
  }

  @Test
  void bytesThatALoweredBudgetHasFreedAreNotFreedAgain() {
    var cache = filled(100, 95_000, () -> registry.getOrCreate("log"));

    registry.memoryBudget().orElseThrow().setMaxBytes(5_000_000);

    assertThat(cache.size()).isBetween(45L, 52L);
  }

  @Test
  void aRefreshThatOutlivesItsEntryIsSavedThoughAnotherCacheMustEvict() {
    var refreshed =
        registry.getOrCreate(
            "refreshed",
            builder ->
                builder
                    .ttl(Duration.ofSeconds(10))
                    .refreshAfter(Duration.ofSeconds(5), Runnable::run));
    refreshed.put("k", 1);
    filled(100, 100_000, () -> {});
    ticker.advance(Duration.ofSeconds(6));

    refreshed.get(
        "k",
        key -> {
          ticker.advance(Duration.ofSeconds(6));
          return 1_000_000;
        });

    assertThat(refreshed.get("k")).isEqualTo(1_000_000);
  }

  @Test
  void aCacheThatIsMadeWhileAnotherIsRunsNoListenerUnderTheRegistrysLock() {
    AtomicBoolean called = new AtomicBoolean();
    var cache =
        filled(
            11_000,
            900,
            () -> {
              if (!called.getAndSet(true)) {
                new Caller<>(() -> registry.getOrCreate("third")).result();
              }
            });

    registry.getOrCreate("outer", builder -> registry.getOrCreate("inner"));

    assertThat(called).isTrue();
    assertThat(cache.stats().listenerFailures()).isZero();
  }

  static List<Throwable> failures() {
    return List.of(new IOException("undeclared, as from Kotlin"), new StackOverflowError());
  }

  @ParameterizedTest
  @MethodSource("failures")
  void anyFailureOfAWeigherATaggerOrACopierCostsOnlyTheEntry(Throwable failure) {
    Function<String, String> check =
        value -> {
          if (value.equals("new")) {
            throw Failures.<RuntimeException>rethrow(failure);
          }
          return value;
        };
    List<UnaryOperator<CacheBuilder<String, String>>> features =
        List.of(
            builder ->
                builder.maxMemory(10_000).weigher((key, value) -> check.apply(value).length()),
            builder -> builder.tagger((key, value) -> List.of(check.apply(value))),
            builder -> builder.copyOnRead(check::apply));

    for (var feature : features) {
      var cache = feature.apply(ExpiringCache.builder()).build();
      cache.put("k", "old");
      cache.put("k", "new");

      assertThat(cache.get("k")).isNull();
      assertThat(cache.get("k", key -> "new")).isEqualTo("new");
    }
  }
}
