package io.expiringcache.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Replays traces through the real caches: a get, and a put after a miss. */
final class HitRatios {
  private static final List<Subject> SUBJECTS =
      List.of(
          Subject.ADAPTIVE,
          Subject.CAFFEINE,
          Subject.CACHE2K,
          Subject.LRU,
          Subject.FIFO,
          Subject.LFU,
          Subject.EHCACHE);

  private HitRatios() {}

  static void report(Options options) throws IOException {
    List<String> columns = new ArrayList<>(Subject.labels(SUBJECTS));
    columns.add("Optimum");
    Map<String, List<Double>> rows = new LinkedHashMap<>();
    try (Report report = new Report("Hit ratio, per cent", "Trace", "Size", columns)) {
      for (Trace trace : Trace.all(options)) {
        for (int size : trace.sizes()) {
          List<Double> row = new ArrayList<>();
          SUBJECTS.forEach(subject -> row.add(replay(subject, trace, size)));
          row.add(trace.optimum(size));
          report.row(trace.name, size, row);
          rows.put(trace.name + " " + size, row);
        }
      }
      report.row(
          "**Mean**",
          "",
          IntStream.range(0, columns.size())
              .mapToObj(
                  column ->
                      rows.values().stream()
                          .mapToDouble(row -> row.get(column))
                          .average()
                          .orElseThrow())
              .toList());
    }
    if (options.chart() != null) {
      Files.writeString(options.chart(), Chart.svg(columns, rows));
    }
  }

  static void reportSmall(Options options) throws IOException {
    List<Integer> sizes = List.of(50, 100, 200, 400);
    try (Report report =
        new Report("Hit ratio of small caches, adaptive / Caffeine", "Trace", sizes)) {
      for (Trace trace : Trace.all(options)) {
        report.row(
            trace.name,
            sizes.stream()
                .map(
                    size ->
                        Report.format(replay(Subject.ADAPTIVE, trace, size))
                            + " / "
                            + Report.format(replay(Subject.CAFFEINE, trace, size)))
                .toList());
      }
    }
  }

  static double replay(Subject subject, Trace trace, int size) {
    try (Subject.Open open = subject.open(size, true)) {
      long hits = 0;
      for (Long key : trace.keys) {
        if (open.cache().get(key) != null) {
          hits++;
        } else {
          open.cache().put(key, key);
          if (open.size().getAsLong() > size) {
            throw new IllegalStateException(subject.label + " passed its bound on " + trace.name);
          }
        }
      }
      return 100.0 * hits / trace.keys.length;
    }
  }
}
