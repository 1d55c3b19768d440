package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs a JMH benchmark. Subjects take turns, so that a noisy minute falls on all of them. */
final class Jmh {
  private Jmh() {}

  /** Returns each subject's median iteration, in millions of operations a second. */
  static List<Double> measure(
      Options options, Class<?> type, String method, int threads, List<? extends Enum<?>> subjects)
      throws RunnerException {
    TimeValue iteration = TimeValue.milliseconds(options.quick() ? 10 : 250);
    var run =
        new OptionsBuilder()
            .include(Pattern.quote(type.getName() + "." + method) + "$")
            .param("subject", subjects.stream().map(Enum::name).toArray(String[]::new))
            .threads(threads)
            .forks(options.quick() ? 0 : 1)
            .jvmArgs("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch")
            .warmupIterations(options.quick() ? 0 : warmUpIterations(type, subjects))
            .warmupTime(iteration)
            .measurementIterations(options.quick() ? 1 : 5)
            .measurementTime(iteration)
            .timeUnit(TimeUnit.MICROSECONDS)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT)
            .build();
    Map<String, List<Double>> scores = new HashMap<>();
    for (int round = 0; round < options.rounds(); round++) {
      for (RunResult result : new Runner(run).run()) {
        List<Double> own =
            scores.computeIfAbsent(
                result.getParams().getParam("subject"), name -> new ArrayList<>());
        result
            .getAggregatedResult()
            .getIterationResults()
            .forEach(each -> own.add(each.getPrimaryResult().getScore()));
      }
    }
    return subjects.stream()
        .map(subject -> Report.median(requireNonNull(scores.get(subject.name()))))
        .toList();
  }

  /**
   * On two busy cores the compiler needs some 2 s for a cache's code, 3 s for Spring's, and 5 s if
   * advice runs every policy beside it or a budget measures each value. All subjects of a row get
   * the same time.
   */
  private static int warmUpIterations(Class<?> type, List<? extends Enum<?>> subjects) {
    if (subjects.contains(Subject.ADVISED) || type == BudgetSpeed.class) {
      return 28;
    }
    return type == Annotations.class ? 18 : 11;
  }
}
