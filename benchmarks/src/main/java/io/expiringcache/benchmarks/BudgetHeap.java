package io.expiringcache.benchmarks;

import io.expiringcache.CacheRegistry;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** What full caches really take of a small heap, in a JVM of their own. */
final class BudgetHeap {
  private static final List<Integer> SIZES = List.of(16, 200, 4000, 50_000, 400_000);
  private static final int CACHES = 4;

  private BudgetHeap() {}

  record Row(long id, String name, List<String> tags) {}

  record Page(int number, Object content) {}

  static void report(Options options) throws IOException, InterruptedException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    try (Report report =
        new Report(
            "Heap after a GC over the budget, with -Xmx256m and 40% of that",
            "Values", "References", SIZES)) {
      for (String kind :
          options.quick()
              ? List.of("mixed")
              : List.of("arrays", "text", "records", "mixed", "views", "slices", "shared")) {
        for (String sign : options.quick() ? List.of("+") : List.of("+", "-")) {
          Process child =
              new ProcessBuilder(
                      java,
                      "-Xmx256m",
                      "-XX:+UseG1GC",
                      "-XX:" + sign + "UseCompressedOops",
                      "-cp",
                      System.getProperty("java.class.path"),
                      BudgetHeap.class.getName(),
                      kind,
                      options.quick() ? "1" : "6")
                  .redirectError(ProcessBuilder.Redirect.INHERIT)
                  .start();
          List<Double> ratios = child.inputReader().lines().map(Double::valueOf).toList();
          if (child.waitFor() != 0) {
            throw new IllegalStateException("The JVM that was filled with " + kind + " failed");
          }
          report.row(kind, sign.equals("+") ? "4 bytes" : "8 bytes", ratios);
        }
      }
    }
  }

  /** Takes the kind of value, and how many times the budget to write for each size. */
  public static void main(String[] args) {
    long budget = Runtime.getRuntime().maxMemory() * 2 / 5;
    long before = usedHeap();
    // One registry throughout, so that what the smaller values leave behind counts too.
    try (CacheRegistry registry = CacheRegistry.builder().maxMemory(budget).build()) {
      long key = 1000;
      for (int size : SIZES) {
        registry.clearAll();
        long writes = Integer.parseInt(args[1]) * budget / (size + 120);
        for (long i = 0; i < writes; i++) {
          registry
              .getOrCreate("cache" + i % CACHES)
              .get(key++, id -> value(args[0], (Long) id, size));
          if (i % (writes / 20) == 0) {
            registry.sweepAll();
          }
        }
        System.out.println((double) (usedHeap() - before) / (double) budget);
      }
    }
  }

  /** Of about so many bytes. */
  private static Object value(String kind, long id, int size) {
    return switch (kind) {
      case "arrays" -> new byte[size];
      case "text" -> id % 2 == 0 ? "a".repeat(size) : "\u0436".repeat(size / 2);
      case "records" -> {
        List<Row> rows = new ArrayList<>();
        for (int i = 0; i <= size / 160; i++) {
          rows.add(new Row(id, "name " + i, List.of("tag " + id)));
        }
        yield rows;
      }
      case "views" -> {
        List<?> rows = (List<?>) value("records", id, 4 * size + 500);
        yield new Page(1, rows.subList(0, size / 160 + 1));
      }
      case "slices" -> ByteBuffer.allocate(4 * size + 2000).slice(0, size);
      case "shared" -> {
        List<?> rows = (List<?>) value("records", id, size / 2);
        yield IntStream.rangeClosed(0, size / 56)
            .mapToObj(i -> new Page(i, rows.get(i % rows.size())))
            .toList();
      }
      default -> value(List.of("arrays", "text", "records").get((int) (id % 3)), id, size);
    };
  }

  private static long usedHeap() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
