package io.expiringcache.benchmarks;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.openjdk.jol.info.GraphLayout;
import org.openjdk.jol.vm.VM;

/** Bytes for each entry, without its key and value, as JOL finds them. */
final class Footprint {
  private static final long FIRST_KEY = 1000;

  private Footprint() {}

  static void report(Options options) {
    List<Subject> subjects =
        Stream.of(Subject.values())
            .filter(s -> s != Subject.COARSE && s != Subject.ADVISED)
            .toList();
    VM.current();
    try (Report report =
        new Report("Bytes for each entry", "Entries", "State", Subject.labels(subjects))) {
      for (int bound : options.quick() ? List.of(500) : List.of(10_000, 100_000)) {
        report.row(
            bound, "just filled", subjects.stream().map(s -> perEntry(s, bound, 0)).toList());
        report.row(
            bound,
            "after churn",
            subjects.stream().map(s -> s == Subject.MAP ? "" : perEntry(s, bound, 20)).toList());
      }
    }
  }

  private static double perEntry(Subject subject, int bound, int turnovers) {
    try (Subject.Open open = subject.open(bound, true)) {
      // What the first hit sets up, such as a reference to this thread, is not any entry's.
      open.cache().put(0L, true);
      open.cache().get(0L);
      open.cache().evict(0L);
      long empty = bytes(open);
      for (long key = 0; key < bound; key++) {
        open.cache().put(FIRST_KEY + key, true);
      }
      SplittableRandom random = new SplittableRandom(1);
      for (long i = 0; i < (long) turnovers * bound; i++) {
        Long key = FIRST_KEY + random.nextLong(10L * bound);
        if (open.cache().get(key) == null) {
          open.cache().put(key, true);
        }
      }
      return (double) (bytes(open) - empty) / open.size().getAsLong()
          - VM.current().sizeOf(FIRST_KEY);
    }
  }

  private static long bytes(Subject.Open open) {
    return GraphLayout.parseInstance(open.cache().getNativeCache()).totalSize();
  }
}
