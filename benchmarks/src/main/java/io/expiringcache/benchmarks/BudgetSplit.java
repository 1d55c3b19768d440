package io.expiringcache.benchmarks;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.expiringcache.CacheBuilder;
import io.expiringcache.CacheRegistry;
import io.expiringcache.ExpiringCache;
import io.expiringcache.MemoryBudget;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The total load time of five caches that share memory, beside Caffeine with 1,000 entries in each.
 *
 * <p>Each cache replays a trace, and all advance together. Value sizes and load times are made up,
 * and drawn for each seed. The budget is what Caffeine's full caches take, and our bookkeeping
 * comes out of it. A run lasts 200 s of a manual clock, with a sweep in each.
 */
final class BudgetSplit {
  private static final List<String> TRACES = List.of("orm-busy", "oltp", "w106", "web07", "multi2");
  private static final int ENTRIES = 1000;

  /**
   * A key, an array's header, and Caffeine's own bytes for an entry, as {@link Footprint} finds.
   */
  private static final int OVERHEAD = 24 + 16 + 100;

  private static final int STEPS = 200;

  private enum Traffic {
    STEADY("Steady", 60),
    SHIFTING("Popularity changes halfway", 10),
    EXPIRING("With TTLs", 10);

    final String label;

    /** Results range from 0.4 to 0.95, so the mean of ten is uncertain by about 0.05. */
    final int seeds;

    Traffic(String label, int seeds) {
      this.label = label;
      this.seeds = seeds;
    }
  }

  private final List<long[]> traces;
  private final List<Source> sources = new ArrayList<>();
  private final long budget;
  private long now;

  /**
   * What stands behind one cache.
   *
   * @param early the part of its requests that come in the first half
   */
  private record Source(int bytes, long loadNanos, Duration ttl, double early) {}

  private BudgetSplit(Traffic traffic, List<long[]> traces, int seed) {

    this.traces = traces;
    SplittableRandom random = new SplittableRandom(seed);
    for (int i = 0; i < traces.size(); i++) {
      int bytes = (int) logUniform(random, 200, 20_000);
      long load = (long) logUniform(random, 0.5e6, 50e6);
      Duration ttl = Duration.ofMillis((long) logUniform(random, 1000, 100_000));
      double early = (i + seed) % 2 == 0 ? 0.95 : 0.05;
      sources.add(
          new Source(
              bytes,
              load,
              traffic == Traffic.EXPIRING ? ttl : Duration.ofDays(3650),
              traffic == Traffic.SHIFTING ? early : 0.5));
    }
    this.budget =
        sources.stream().mapToLong(source -> (long) ENTRIES * (source.bytes + OVERHEAD)).sum();
  }

  private static double logUniform(SplittableRandom random, double from, double to) {
    return from * Math.pow(to / from, random.nextDouble());
  }

  static void report(Options options) throws IOException {
    List<long[]> traces = traces(options);
    try (Report report =
        new Report(
            "Total load time, over Caffeine's with equal max-entries",
            "Traffic",
            "Seeds",
            "One budget",
            "Its worst seed",
            "Equal bytes for each cache",
            "Twice the budget",
            "Its forecast")) {
      for (Traffic traffic : Traffic.values()) {
        List<double[]> runs =
            IntStream.rangeClosed(1, options.quick() ? 1 : traffic.seeds)
                .mapToObj(seed -> new BudgetSplit(traffic, traces, seed).compare())
                .toList();
        IntFunction<Double> mean =
            column -> runs.stream().mapToDouble(run -> run[column]).average().orElseThrow();
        double worst = runs.stream().mapToDouble(run -> run[0]).max().orElseThrow();
        report.row(
            traffic.label,
            runs.size(),
            mean.apply(0),
            worst,
            mean.apply(1),
            mean.apply(2),
            mean.apply(3));
      }
    }
  }

  /** The five usual traces, or else the first five, with made-up ones for any that are missing. */
  private static List<long[]> traces(Options options) throws IOException {
    List<Trace> all = options.traces() == null ? List.of() : Trace.all(options);
    boolean usual = all.stream().map(trace -> trace.name).toList().containsAll(TRACES);
    int length = options.quick() ? 10_000 : 1_000_000;
    List<long[]> traces = new ArrayList<>();
    all.stream()
        .filter(trace -> !usual || TRACES.contains(trace.name))
        .limit(TRACES.size())
        .forEach(each -> traces.add(Arrays.copyOf(each.keys, Math.min(length, each.keys.length))));
    while (traces.size() < TRACES.size()) {
      double keys = 3000 * Math.pow(4, traces.size());
      SplittableRandom random = new SplittableRandom(traces.size());
      traces.add(random.doubles(length).mapToLong(draw -> (long) Math.pow(keys, draw)).toArray());
    }
    return traces;
  }

  private double[] compare() {
    double caffeine = caffeine();
    double[] forecasts = new double[2];
    double shared = shared(budget, forecasts);
    return new double[] {
      shared / caffeine,
      equalShares() / caffeine,
      shared(2 * budget, new double[2]) / caffeine,
      shared * forecasts[1] / forecasts[0] / caffeine
    };
  }

  private double caffeine() {
    return replay(
        source -> {
          var cache =
              Caffeine.newBuilder()
                  .maximumSize(ENTRIES)
                  .expireAfterWrite(source.ttl)
                  .ticker(() -> now)
                  .executor(Runnable::run)
                  .build();
          return cache::get;
        },
        () -> {});
  }

  private double equalShares() {
    return replay(
        source -> {
          var cache =
              tuned(ExpiringCache.builder(), source).maxMemory(budget / sources.size()).build();
          return cache::get;
        },
        () -> {});
  }

  /** Also adds up each step's forecasts, for this budget and for twice as much. */
  private double shared(long bytes, double[] forecasts) {
    try (CacheRegistry registry = CacheRegistry.builder().maxMemory(bytes).build()) {
      MemoryBudget shared = registry.memoryBudget().orElseThrow();
      return replay(
          source -> {
            String name = "cache" + registry.names().size();
            return registry.getOrCreate(name, builder -> tuned(builder, source))::get;
          },
          () -> {
            registry.sweepAll();
            if (shared.usedBytes() > bytes) {
              throw new IllegalStateException("The budget was passed");
            }
            forecasts[0] += (double) shared.loadTimePerRead(bytes).toNanos();
            forecasts[1] += (double) shared.loadTimePerRead(2 * bytes).toNanos();
          });
    }
  }

  private CacheBuilder<Object, Object> tuned(CacheBuilder<Object, Object> builder, Source source) {
    return builder.ttl(source.ttl).ticker(() -> now);
  }

  private interface Reader {
    @Nullable Object get(Object key, Function<Object, Object> loader);
  }

  /** Returns the nanoseconds of all loads. */
  private double replay(Function<Source, Reader> caches, Runnable afterStep) {
    List<Reader> readers = sources.stream().map(caches).toList();
    List<byte[]> values = sources.stream().map(source -> new byte[source.bytes]).toList();
    long[] total = {0};
    int[] next = new int[sources.size()];
    int rounds = traces.stream().mapToInt(keys -> keys.length).max().orElseThrow() / STEPS * STEPS;
    for (int round = 1; round <= rounds; round++) {
      double done = (double) round / rounds;
      for (int i = 0; i < next.length; i++) {
        Source source = sources.get(i);
        byte[] value = values.get(i);
        double part =
            done < 0.5 ? 2 * done * source.early : 1 - 2 * (1 - done) * (1 - source.early);
        while (next[i] < (int) (part * traces.get(i).length)) {
          // Loads overlap, as those of many threads do: each starts at its request's time.
          now = (long) (done * STEPS * 1e9);
          readers
              .get(i)
              .get(
                  traces.get(i)[next[i]++],
                  key -> {
                    total[0] += source.loadNanos;
                    now += source.loadNanos;
                    return value;
                  });
        }
      }
      if (round % (rounds / STEPS) == 0) {
        afterStep.run();
      }
    }
    return (double) total[0];
  }
}
