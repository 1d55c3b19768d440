package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.internal.spi.ManagedCache;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The budget that a registry's caches share. Each value here has 1,000 bytes with its entry. */
class MemoryBudgetTest {
  private static final long BUDGET = 2_000_000;
  private static final byte[] VALUE = new byte[876];

  private final ManualTicker ticker = new ManualTicker(Long.MAX_VALUE - 1_000_000_000);
  private final SplittableRandom random = new SplittableRandom(1);
  private final CacheRegistry registry =
      CacheRegistry.builder()
          .maxMemory(BUDGET)
          .eachCache((name, builder) -> builder.ticker(ticker).ttl(Ttl.FOREVER))
          .build();
  private final MemoryBudget budget = registry.memoryBudget().orElseThrow();

  @AfterEach
  void checkInvariants() {
    Invariants.check(registry);
  }

  /** Requests to one cache: so many in each step, with loads of so many microseconds. */
  private Runnable traffic(String name, int requests, long micros, IntSupplier keys) {
    return () -> {
      for (int i = 0; i < requests; i++) {
        registry
            .getOrCreate(name)
            .get(
                keys.getAsInt(),
                key -> {
                  ticker.advance(Duration.ofNanos(1000 * micros));
                  return VALUE;
                });
      }
    };
  }

  private IntSupplier uniform(int keys) {
    return () -> random.nextInt(keys);
  }

  private static IntSupplier loop(int keys) {
    AtomicInteger next = new AtomicInteger();
    return () -> next.getAndIncrement() % keys;
  }

  private void run(int steps, Runnable... traffic) {
    for (int step = 0; step < steps; step++) {
      for (int part = 0; part < 10; part++) {
        Stream.of(traffic).forEach(Runnable::run);
        assertThat(budget.usedBytes()).isLessThanOrEqualTo(budget.maxBytes());
      }
      registry.sweepAll();
    }
  }

  /** In per cent of the budget. */
  private long held(String name) {
    return 100 * registry.getOrCreate(name).estimatedBytes().orElseThrow() / BUDGET;
  }

  private long share(String name) {
    return 100 * ManagedCache.of(registry.getOrCreate(name)).budgetShare().bytes() / BUDGET;
  }

  private void fill(String name, int entries) {
    IntStream.range(0, entries).forEach(key -> registry.getOrCreate(name).put(key, VALUE));
  }

  @Test
  void anyCacheUsesFreeSpaceAtOnceAndGivesItBackToOneThatIsUnderItsShare() {
    registry.getOrCreate("second");
    fill("first", 5000);
    assertThat(held("first")).isGreaterThan(95);

    fill("second", 5000);
    assertThat(List.of(held("first"), held("second"))).allMatch(part -> part > 45 && part < 53);

    fill("made later", 5000);
    assertThat(held("made later")).isBetween(30L, 35L);
  }

  @Test
  void memoryGoesWhereLoadsAreSlow() {
    run(20, traffic("slow", 200, 10_000, uniform(1500)), traffic("fast", 200, 100, uniform(1500)));

    assertThat(held("slow")).isGreaterThan(70);
    assertThat(held("fast")).isPositive();
    assertThat(ManagedCache.of(registry.getOrCreate("slow")).budgetShare().loadTimeSaved())
        .isEqualTo(Duration.ofMillis(10 * registry.getOrCreate("slow").stats().hits()));
  }

  @Test
  void memoryGoesWhereEntriesAreSmall() {
    registry.getOrCreate("small", builder -> builder.weigher((key, value) -> 100));
    run(30, traffic("small", 300, 100, uniform(6000)), traffic("large", 300, 100, uniform(6000)));

    assertThat(registry.getOrCreate("small").size()).isGreaterThan(5700);
  }

  @Test
  void memoryDoesNotGoToAScanHoweverSlow() {
    run(20, traffic("scan", 200, 50_000, loop(1 << 30)), traffic("hot", 200, 100, uniform(1500)));

    assertThat(held("hot")).isGreaterThan(70);
  }

  @Test
  void memoryDoesNotGoToEntriesThatExpireBeforeTheyAreReadAgain() {
    registry.getOrCreate("brief", builder -> builder.ttl(Duration.ofSeconds(12)));
    // The loop takes 18 s.
    run(20, traffic("brief", 200, 10_000, loop(1800)), traffic("hot", 200, 10, uniform(1700)));

    assertThat(held("hot")).isGreaterThan(80);
  }

  @Test
  void aLoopIsSeenWhateverItsLength() {
    for (int length : new int[] {130, 256, 500, 1024, 1400}) {
      String name = "loop" + length;
      run(15, traffic(name, 200, 100_000, loop(length)), traffic("rest", 200, 10, uniform(4000)));

      assertThat(registry.getOrCreate(name).size()).isGreaterThan(length * 9L / 10);
      registry.clear(name);
    }
  }

  @Test
  void aCacheThatGoesQuietGivesWayAndGetsItsShareBackQuickly() {
    Runnable first = traffic("first", 300, 5000, uniform(1700));
    Runnable second = traffic("second", 300, 1000, uniform(1700));
    run(15, first, second);
    assertThat(held("first")).isGreaterThan(75);

    run(20, second);
    assertThat(held("second")).isGreaterThan(75);

    run(6, first, second);
    assertThat(held("first")).isGreaterThan(65);
  }

  @Test
  void nothingIsForgottenWhileAllAreQuiet() {
    run(15, traffic("slow", 200, 10_000, uniform(1500)), traffic("fast", 200, 100, uniform(1500)));
    long before = share("slow");

    run(100);

    assertThat(share("slow")).isEqualTo(before);
  }

  @Test
  void equalCachesKeepSteadyShares() {
    Runnable[] both = {
      traffic("a", 200, 1000, uniform(1800)), traffic("b", 200, 1000, () -> -random.nextInt(1800))
    };
    run(30, both);
    List<Long> shares = new ArrayList<>();
    for (int step = 0; step < 40; step++) {
      run(1, both);
      shares.add(share("a"));
    }

    assertThat(Collections.max(shares) - Collections.min(shares)).isLessThan(6);
  }

  @Test
  void aCacheThatIsFilledByPutCountsAMillisecondForEachMiss() {
    var manual = registry.getOrCreate("manual");
    Runnable getThenPut =
        () ->
            random
                .ints(200, 0, 1700)
                .filter(k -> manual.get(k) == null)
                .forEach(k -> manual.put(k, VALUE));

    run(20, getThenPut, traffic("other", 200, 200, uniform(1700)));
    assertThat(held("manual")).isGreaterThan(75);

    run(20, getThenPut, traffic("other", 200, 5000, uniform(1700)));
    assertThat(held("other")).isGreaterThan(75);
  }

  @Test
  void aBulkLoadIsSharedAmongItsKeys() {
    Runnable bulk =
        () ->
            registry
                .getOrCreate("bulk")
                .getAll(
                    random.ints(200, 0, 1700).boxed().toList(),
                    keys -> {
                      ticker.advance(Duration.ofNanos(100_000L * keys.size()));
                      return keys.stream().collect(Collectors.toMap(key -> key, key -> VALUE));
                    });

    run(20, bulk, traffic("single", 200, 500, uniform(1700)));

    assertThat(held("single")).isGreaterThan(75);
  }

  @Test
  void aCachesOwnLimitsHoldAndLeaveTheRestToOthers() {
    registry.getOrCreate("bytes", builder -> builder.maxMemory(200_000));
    registry.getOrCreate("entries", builder -> builder.maxEntries(200));
    run(
        15,
        traffic("bytes", 100, 9000, uniform(1500)),
        traffic("entries", 100, 9000, uniform(1500)),
        traffic("rest", 100, 10, uniform(5000)));

    assertThat(List.of(held("bytes"), held("entries"))).allMatch(part -> part == 9 || part == 10);
    assertThat(share("rest")).isGreaterThan(70);
  }

  @Test
  void aValueDoesNotPushOthersBelowTheirShares() {
    fill("full", 5000);
    var other = registry.getOrCreate("other");

    other.put("too large", new byte[1_500_000]);
    assertThat(other.stats().oversizedEntries()).isOne();
    assertThat(held("full")).isGreaterThan(95);

    other.put("fits", new byte[900_000]);
    assertThat(other.get("fits")).isNotNull();
  }

  @Test
  void aCacheOfOneLargeValueEarnsItsSpaceFromAShareThatIsTooSmall() {
    Runnable others = traffic("others", 100, 1000, uniform(3000));
    var catalogue = registry.getOrCreate("catalogue");
    run(8, others);
    assertThat(share("catalogue")).isLessThan(10);

    byte[] all = new byte[1_000_000];
    Runnable reads =
        () ->
            catalogue.get(
                "all",
                key -> {
                  ticker.advance(Duration.ofSeconds(1));
                  return all;
                });
    run(8, others, reads);
    long loads = catalogue.stats().loads();
    run(5, others, reads);

    assertThat(catalogue.stats().loads()).isEqualTo(loads).isGreaterThan(1);
  }

  @Test
  void aListenerMayUseTheCacheWhoseBookkeepingCausedTheEviction() {
    AtomicBoolean armed = new AtomicBoolean();
    registry.getOrCreate(
        "full",
        builder ->
            builder.removalListener(
                (key, value, cause) -> {
                  if (armed.get()) {
                    registry.getOrCreate("new").put("k", 1);
                  }
                }));
    fill("full", 2500);
    armed.set(true);

    registry.getOrCreate("new");

    assertThat(Invariants.<Object[]>field(budget, "accounts")).hasSize(2);
  }

  @Test
  void theLimitCanBeChangedAndTheBudgetPredictsTheEffect() {
    Runnable reads = traffic("a", 400, 1000, uniform(6000));
    run(30, reads);
    // A third of the keys fit.
    assertThat(budget.loadTimePerRead(BUDGET).toNanos() / 1000).isBetween(630L, 720L);
    assertThat(budget.loadTimePerRead(BUDGET / 2).toNanos() / 1000).isBetween(780L, 900L);
    assertThat(budget.loadTimePerRead(BUDGET * 2).toNanos() / 1000).isBetween(250L, 430L);

    budget.setMaxBytes(BUDGET / 4);
    assertThat(held("a")).isBetween(23L, 25L);

    budget.setMaxBytes(BUDGET * 2);
    run(3, reads);
    assertThat(held("a")).isGreaterThan(190);
    assertThatIllegalArgumentException().isThrownBy(() -> budget.setMaxBytes(0));
  }

  @Test
  void adviceRunsBesideIt() {
    var slow = ManagedCache.of(registry.getOrCreate("slow"));
    var estimator = slow.startEstimating(100, 1);
    run(10, traffic("slow", 200, 10_000, uniform(1500)), traffic("fast", 200, 100, uniform(1500)));
    estimator.replay(Duration.ofSeconds(10));
    slow.stopEstimating();

    assertThat(estimator.estimate().sampledReads()).isEqualTo(20_000);
    assertThat(held("slow")).isGreaterThan(65);
  }

  @Test
  void aListenerThatMovesEntriesToAnotherCacheDoesNotRecurse() {
    var second = registry.getOrCreate("second");
    AtomicInteger deepest = new AtomicInteger();
    AtomicInteger depth = new AtomicInteger();
    registry.getOrCreate(
        "first",
        builder ->
            builder.removalListener(
                (key, value, cause) -> {
                  deepest.accumulateAndGet(depth.incrementAndGet(), Math::max);
                  second.put(key, value);
                  depth.decrementAndGet();
                }));

    fill("first", 8000);
    budget.setMaxBytes(BUDGET / 10);

    assertThat(deepest).hasValueBetween(1, 2);
    assertThat(second.size()).isPositive();
  }

  @Test
  void aCacheThatFailsToBuildTakesNoShare() {
    fill("a", 1);
    var stopped = Executors.newSingleThreadScheduledExecutor();
    stopped.shutdown();
    assertThatThrownBy(
            () ->
                registry.getOrCreate(
                    "b", builder -> builder.scheduler(stopped, Duration.ofDays(1))))
        .isInstanceOf(RejectedExecutionException.class);
    assertThat(share("a")).isGreaterThan(95);
  }

  @Test
  void aTinyBudgetStillHolds() {
    budget.setMaxBytes(5000);
    IntStream.range(0, 20).forEach(i -> fill("cache" + i, 10));
    run(3, traffic("cache0", 10, 10, uniform(3)));
    budget.setMaxBytes(1);
    fill("cache0", 10);
    assertThat(budget.usedBytes()).isZero();
  }
}
