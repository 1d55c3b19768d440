package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.ThreadParams;
import org.openjdk.jmh.runner.RunnerException;
import org.springframework.cache.Cache;

/** Throughput through Spring's {@link Cache}. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, and calls the set-up.
public class Speed {
  private final Long[] keys = Keys.skewed();

  @Param public Subject subject;

  private Subject.Open open;
  private Cache cache;

  static void report(Options options) throws RunnerException {
    List<Subject> all =
        Stream.of(Subject.values()).filter(subject -> subject != Subject.ADVISED).toList();
    try (Report report =
        new Report("Millions of operations a second", "Work", "Threads", Subject.labels(all))) {
      for (String work : List.of("hit", "readWrite", "insert", "insertRandom")) {
        // A bare map is never full.
        List<Subject> subjects =
            work.startsWith("insert") ? all.subList(0, all.indexOf(Subject.MAP)) : all;
        for (int threads : List.of(1, 2, 8)) {
          report.row(
              work,
              threads,
              Jmh.measure(effort(options, work, threads), Speed.class, work, threads, subjects),
              Collections.nCopies(all.size() - subjects.size(), ""));
        }
      }
    }
  }

  /** Hits suffer most from a busy host. Minor rows get one round, to keep the table to minutes. */
  private static Options effort(Options options, String work, int threads) {
    if (threads <= 2 && work.equals("hit")) {
      return options.twice();
    }
    return threads <= 2 && work.equals("insert") ? options : options.once();
  }

  @Setup
  public void fill() {
    open = subject.open(Keys.COUNT, false);
    cache = open.cache();
    for (Long key : keys) {
      cache.put(key, key);
    }
  }

  @TearDown
  public void close() {
    open.close();
  }

  @Benchmark
  public @Nullable Object hit(Position position) {
    // Fails the run if it is not a hit.
    return requireNonNull(cache.get(keys[(int) position.next++ & Keys.MASK])).get();
  }

  /** Three reads to one overwrite. */
  @Benchmark
  public @Nullable Object readWrite(Position position) {
    if ((position.next & 3) != 0) {
      return hit(position);
    }
    Long key = keys[(int) position.next++ & Keys.MASK];
    cache.put(key, key);
    return key;
  }

  /** Every key is new, so once the cache is full each put evicts. */
  @Benchmark
  public void insert(Position position) {
    cache.put(position.next++, true);
  }

  /** The same with scattered keys, which no table can keep close together in memory. */
  @Benchmark
  public void insertRandom(Position position) {
    long mixed = position.next++ * 0x9E3779B97F4A7C15L;
    cache.put(mixed ^ mixed >>> 29, true);
  }

  /** A thread's place in the keys. */
  @State(Scope.Thread)
  public static class Position {
    long next;

    @Setup
    public void start(ThreadParams thread) {
      // Far apart in hash code as well as in value, so that threads never insert alike.
      next = thread.getThreadIndex() * ((1L << 28) + 2039);
    }
  }
}
