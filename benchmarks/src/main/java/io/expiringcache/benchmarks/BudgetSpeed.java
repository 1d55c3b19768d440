package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ExpiringCache;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.runner.RunnerException;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;

/** What a budget costs: for a hit, for a miss, and for a step of rebalancing. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, and calls the set-up.
public class BudgetSpeed {
  /** What as many small records take as the cache without a budget may hold. */
  private static final long BYTES = 240L * Keys.COUNT;

  private final Long[] keys = Keys.skewed();

  @Param public Limit subject;

  private ConfigurableApplicationContext context;
  private Cache cache;

  /** How the cache is bounded. */
  public enum Limit {
    ENTRIES,
    BUDGET
  }

  record Item(long id, String name, int stock) {}

  static void report(Options options) throws IOException, InterruptedException, RunnerException {
    reportSteps(options);
    BudgetSplit.report(options);
    BudgetHeap.report(options);
    reportSpeed(options);
  }

  static void reportSpeed(Options options) throws RunnerException {
    try (Report report =
        new Report(
            "Millions of operations a second",
            "Work",
            "Threads",
            "max-entries",
            "Budget",
            "Ratio")) {
      for (String work : List.of("hit", "miss", "put")) {
        for (int threads : List.of(1, 2)) {
          Options effort = work.equals("put") || threads > 1 ? options.once() : options;
          List<Double> speeds =
              Jmh.measure(effort, BudgetSpeed.class, work, threads, List.of(Limit.values()));
          report.row(work, threads, speeds, speeds.get(1) / speeds.get(0));
        }
      }
    }
  }

  /** The first steps are among them, though the compiler has not seen their code. */
  static void reportSteps(Options options) {
    List<Double> millis = new ArrayList<>();
    try (CacheRegistry registry = CacheRegistry.builder().maxMemory(256 << 20).build()) {
      SplittableRandom random = new SplittableRandom(1);
      for (int step = 0; step < (options.quick() ? 2 : 30); step++) {
        for (int number = 0; number < 200; number++) {
          ExpiringCache<Object, Object> each = registry.getOrCreate("cache" + number);
          byte[] value = new byte[100 + 20 * number];
          for (int i = 0; i < (options.quick() ? 100 : 1000); i++) {
            each.get((long) Math.pow(100_000, random.nextDouble()), key -> value);
          }
        }
        long start = System.nanoTime();
        ((ManagedCache.Budget) registry.memoryBudget().orElseThrow()).rebalance();
        millis.add((double) (System.nanoTime() - start) / 1e6);
      }
    }
    try (Report report =
        new Report(
            "Milliseconds for a step with 200 caches", "First", "Median", "Longest of the rest")) {
      report.row(
          millis.get(0), Report.median(millis), Collections.max(millis.subList(1, millis.size())));
    }
  }

  @Setup
  public void fill() {
    context =
        Applications.start(
            subject == Limit.BUDGET
                ? Map.of("expiring-cache.max-memory", BYTES + "B")
                : Map.of("expiring-cache.defaults.max-entries", Keys.COUNT),
            ExpiringCacheAutoConfiguration.class);
    cache = Applications.cache(context);
    for (Long key : keys) {
      cache.put(key, key);
    }
    // Hits make no garbage, so the entries would otherwise stay scattered among that of the puts.
    System.gc();
  }

  @TearDown
  public void close() {
    context.close();
  }

  @Benchmark
  public @Nullable Object hit(Speed.Position position) {
    return requireNonNull(cache.get(keys[(int) position.next++ & Keys.MASK])).get();
  }

  /** Every key is new, so once the cache is full each miss evicts. */
  @Benchmark
  public @Nullable Object miss(Speed.Position position) {
    long id = position.next++;
    return cache.get(id, () -> new Item(id, "item " + id, 3));
  }

  /** The same without a load, so that measuring the value is more of the work. */
  @Benchmark
  public void put(Speed.Position position) {
    long id = position.next++;
    cache.put(id, new Item(id, "item " + id, 3));
  }
}
