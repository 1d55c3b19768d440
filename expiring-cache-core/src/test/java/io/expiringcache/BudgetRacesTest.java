package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.expiringcache.internal.support.WriteLock;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.Validate;
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The limits in bytes, while many threads do everything at once. */
class BudgetRacesTest {
  private static final int ROUNDS = LinearizabilityTest.EFFORT * LinearizabilityTest.EFFORT;
  private static final long BUDGET = 600_000;

  @Test
  void noByteIsLostOrCountedTwiceAndNoLimitIsPassed() {
    for (int round = 0; round < ROUNDS; round++) {
      ManualTicker ticker = new ManualTicker();
      CacheRegistry registry = CacheRegistry.builder().maxMemory(BUDGET).build();
      MemoryBudget budget = registry.memoryBudget().orElseThrow();
      int seed = 8 * round;
      Caller.inParallel(
          6,
          thread -> {
            SplittableRandom random = new SplittableRandom(seed + thread);
            for (int i = 0; i < 6000; i++) {
              int number = random.nextInt(Math.min(8, 1 + i / 500));
              var cache =
                  registry.getOrCreate(
                      "c" + number, builder -> configure(builder, number, ticker, registry));
              act(cache, random, ticker, registry);
              assertThat(cache.estimatedBytes().orElseThrow())
                  .isLessThanOrEqualTo(number % 3 == 0 ? 150_000 : BUDGET);
              // The bookkeeping of caches that are being made is counted before space is freed for
              // it.
              assertThat(Invariants.<AtomicLong>field(budget, "taken").get()).isBetween(0L, BUDGET);
            }
          });
      Invariants.check(registry);
      assertThat(registry.names())
          .allMatch(name -> registry.getOrCreate(name).stats().listenerFailures() == 0);
    }
  }

  private static void configure(
      CacheBuilder<Object, Object> builder, int number, Ticker ticker, CacheRegistry registry) {
    builder.ticker(ticker).ttl(Duration.ofSeconds(5)).eviction(Eviction.values()[number % 4]);
    if (number % 3 == 0) {
      builder.maxMemory(150_000);
    }
    if (number == 1) {
      builder.removalListener((key, value, cause) -> registry.getOrCreate("c0").put(key, value));
    } else if (number == 4) {
      builder.maxEntries(100).timeToIdle(Duration.ofSeconds(1));
    }
  }

  private static void act(
      ExpiringCache<Object, Object> cache,
      SplittableRandom random,
      ManualTicker ticker,
      CacheRegistry registry) {
    int key = random.nextInt(1 + random.nextInt(2000));
    byte[] value =
        new byte[random.nextInt(300) == 0 ? random.nextInt(300_000) : 8 * random.nextInt(3)];
    int action = random.nextInt(1000);
    if (action < 400) {
      cache.put(key, value);
    } else if (action < 850) {
      assertThat(cache.get(key, k -> value)).isNotNull();
    } else if (action < 920) {
      cache.putIfAbsent(key, value);
    } else if (action < 990) {
      cache.remove(key);
    } else if (action < 997) {
      ticker.advance(Duration.ofMillis(50));
      registry.sweepAll();
    } else if (action < 999) {
      registry.memoryBudget().orElseThrow().setMaxBytes(random.nextLong(BUDGET / 2, BUDGET));
    } else {
      cache.clear();
    }
  }

  @Test
  @Timeout(3600)
  @EnabledIfSystemProperty(named = "lincheck.effort", matches = "(?!1$).*")
  void twoCachesThatTakeFromEachOtherNeitherDeadlockNorLoseBytes() {
    new ModelCheckingOptions()
        .iterations(2 * LinearizabilityTest.EFFORT)
        .invocationsPerIteration(30 * LinearizabilityTest.EFFORT)
        .addGuarantee(forClasses(WriteLock.class.getName()).methods("spin").ignore())
        // Loops under a lock that are longer than Lincheck's idea of a hang.
        .addGuarantee(
            forClasses(
                    "io.expiringcache.internal.budget.ReuseStack",
                    "io.expiringcache.internal.eviction.EvictionHistory")
                .allMethods()
                .ignore())
        .threads(2)
        .actorsPerThread(2)
        .actorsBefore(3)
        .actorsAfter(0)
        .verifier(EpsilonVerifier.class)
        .check(TwoCaches.class);
  }

  /** There is space for four units, and a value takes one to three. */
  @Param(name = "small", gen = IntGen.class, conf = "1:3")
  public static class TwoCaches {
    private static final long UNIT = 1_000_000;

    private final MemoryBudget budget;
    private final AtomicLong taken;
    private final ExpiringCache<Object, Object> first;
    private final ExpiringCache<Object, Object> second;

    public TwoCaches() {
      // Not a field, since Lincheck cannot look into the JDK's lambdas in it.
      CacheRegistry registry =
          CacheRegistry.builder()
              .maxMemory(9 * UNIT / 2)
              .eachCache(
                  (name, builder) ->
                      builder.ticker(() -> 0).weigher((key, value) -> UNIT * (Integer) value))
              .build();
      budget = registry.memoryBudget().orElseThrow();
      taken = Invariants.field(budget, "taken");
      first = registry.getOrCreate("first");
      second = registry.getOrCreate("second");
    }

    @Operation
    public void putInFirst(@Param(name = "small") int key, @Param(name = "small") int units) {
      first.put(key, units);
    }

    @Operation
    public void putInSecond(@Param(name = "small") int key, @Param(name = "small") int units) {
      second.put(key, units);
    }

    @Operation
    public void resize(@Param(name = "small") int units) {
      budget.setMaxBytes(units * UNIT + 3 * UNIT / 2);
    }

    @Validate
    public void isWithinItsBudget() {
      long held = first.estimatedBytes().orElseThrow() + second.estimatedBytes().orElseThrow();
      if (held != taken.get() || budget.usedBytes() > budget.maxBytes()) {
        throw new IllegalStateException(held + " bytes are held, and " + taken + " counted");
      }
    }
  }

  @Test
  void aLargeWriteGetsItsSpaceWhileSmallOnesKeepComing() {
    CacheRegistry registry = CacheRegistry.builder().maxMemory(4_000_000).build();
    var own = registry.getOrCreate("own limit", builder -> builder.maxMemory(1_000_000));
    var shared = registry.getOrCreate("shared");
    var neighbour = registry.getOrCreate("neighbour");
    AtomicInteger large = new AtomicInteger(4 * ROUNDS);
    Caller.inParallel(
        4,
        thread -> {
          for (long key = thread; large.get() > 0; key += 4) {
            List.of(own, shared, neighbour).get(thread % 3).put(key, key);
            if (thread == 0 && key % 20_000 == 0) {
              own.put(key, new byte[800_000]);
              shared.put(key, new byte[800_000]);
              large.decrementAndGet();
            }
          }
        });

    assertThat(own.stats().oversizedEntries() + shared.stats().oversizedEntries()).isZero();
    Invariants.check(registry);
  }

  @Test
  void aWriteThatHasItsSpaceWhenTheBudgetIsLoweredDoesNotStayAboveIt() {
    CacheRegistry registry = CacheRegistry.builder().maxMemory(1_000_000).build();
    MemoryBudget budget = registry.memoryBudget().orElseThrow();
    var writing = registry.getOrCreate("writing");
    // The listener runs between two batches of the other cache's write, which then holds its space.
    registry
        .getOrCreate(
            "donor",
            builder -> builder.removalListener((key, value, cause) -> budget.setMaxBytes(400_000)))
        .put("k", new byte[900_000]);

    writing.put("k", new byte[390_000]);

    assertThat(budget.maxBytes()).isEqualTo(400_000);
    Invariants.check(registry);
  }
}
