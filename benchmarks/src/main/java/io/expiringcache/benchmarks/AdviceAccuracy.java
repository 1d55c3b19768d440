package io.expiringcache.benchmarks;

import io.expiringcache.Eviction;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.SizingEstimator;
import io.expiringcache.internal.spi.SizingEstimator.Estimate;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Sets the advice's estimates against full replays, and measures what gathering it costs. */
final class AdviceAccuracy {
  private static final int LARGEST_TRACES = 4;
  private static final int SMALLEST_SIZE = 1000;

  private AdviceAccuracy() {}

  static void report(Options options) throws IOException, RunnerException {
    List<Trace> traces =
        Trace.all(options).stream()
            .sorted(Comparator.comparing(trace -> -trace.keys.length))
            .limit(LARGEST_TRACES)
            .toList();
    List<Double> all = new ArrayList<>();
    try (Report report =
        new Report(
            "Error of the advice, in points, over four policies and the sizes from 1,000 up",
            "Trace",
            "Size today",
            "Mean",
            "Worst")) {
      for (Trace trace : traces) {
        Map<String, Double> truths = new ConcurrentHashMap<>();
        for (int size : List.of(SMALLEST_SIZE, 8 * SMALLEST_SIZE)) {
          List<Double> errors = errors(trace, size, truths);
          report.row(trace.name, size, mean(errors), Collections.max(errors));
          all.addAll(errors);
        }
      }
      report.row("**All**", "", mean(all), Collections.max(all));
    }
    try (Report report =
        new Report("Millions of hits a second, with advice", "Threads", "Off", "On", "Ratio")) {
      for (int threads : List.of(1, 2)) {
        List<Double> scores =
            Jmh.measure(
                options.twice(),
                Speed.class,
                "hit",
                threads,
                List.of(Subject.ADAPTIVE, Subject.ADVISED));
        report.row(threads, scores, scores.get(1) / scores.get(0));
      }
    }
  }

  private static double mean(List<Double> values) {
    return values.stream().mapToDouble(value -> value).average().orElseThrow();
  }

  private static List<Double> errors(Trace trace, int size, Map<String, Double> truths) {
    ManagedCache<Object, Object> cache = cache(Eviction.ADAPTIVE, size);
    SizingEstimator shadows = cache.startEstimating(size, ThreadLocalRandom.current().nextInt());
    // A trace plays far faster than its traffic came, so the shadows are allowed to keep up.
    replay(cache, trace, () -> shadows.replay(Duration.ofHours(1)));
    Estimate estimate = shadows.estimate();
    return Stream.of(Eviction.values())
        .parallel()
        .flatMap(
            policy ->
                IntStream.range(0, estimate.sizes().size())
                    .filter(i -> estimate.sizes().get(i) >= SMALLEST_SIZE)
                    .mapToObj(
                        i -> {
                          long other = estimate.sizes().get(i);
                          double truth =
                              truths.computeIfAbsent(
                                  policy + " " + other,
                                  cell -> replay(cache(policy, other), trace, () -> {}));
                          return 100 * Math.abs(estimate.hitRatio(policy, i) - truth);
                        }))
        .toList();
  }

  private static ManagedCache<Object, Object> cache(Eviction policy, long size) {
    return (ManagedCache<Object, Object>)
        ExpiringCache.builder()
            .eviction(policy)
            .maxEntries(size)
            .ticker(new ManualTicker())
            .build();
  }

  private static double replay(
      ExpiringCache<Object, Object> cache, Trace trace, Runnable nowAndThen) {
    for (int i = 0; i < trace.keys.length; i++) {
      if (cache.get(trace.keys[i]) == null) {
        cache.put(trace.keys[i], true);
      }
      if (i % 50_000 == 0 || i == trace.keys.length - 1) {
        nowAndThen.run();
      }
    }
    return cache.stats().hitRatio();
  }
}
