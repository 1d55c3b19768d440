package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** How costs change with ten times the entries. The two sizes take turns, to share the noise. */
final class Scale {
  private static final int TURNS = 25;
  private static final int OPERATIONS = 200_000;

  private Scale() {}

  static void report(Options options) {
    int small = options.quick() ? 10_000 : 1_000_000;
    List<Integer> sizes = List.of(small, 10 * small);
    try (Report report =
        new Report(
            "Ten times the entries", "", small + " entries", 10 * small + " entries", "Ratio")) {
      ours(report, sizes);
      peer(report, Subject.CAFFEINE, sizes);
      peer(report, Subject.MAP, sizes);
    }
    MassExpiry.report(options);
  }

  private static void ours(Report report, List<Integer> sizes) {
    List<ExpiringCache<Object, Object>> caches = new ArrayList<>();
    List<Double> bytes = new ArrayList<>();
    // Loads the classes, which would otherwise count towards the first size.
    filled(1).close();
    for (int entries : sizes) {
      long before = usedHeap();
      caches.add(filled(entries));
      bytes.add((double) (usedHeap() - before) / entries);
    }
    row(report, "Bytes an entry, with its key", bytes);
    row(report, "Hit among 100 keys, ns", nanosEach(caches, Scale::hitAmongFew));
    row(
        report,
        "Hit among all keys, ns",
        nanosEach(caches, cache -> hit(cache.size(), cache::get)));
    row(report, "Idle sweep, ns", nanosEach(caches, cache -> cache::sweep));
    row(report, "Insert, ns", nanosEach(caches, Scale::insert));
  }

  private static ExpiringCache<Object, Object> filled(int entries) {
    var cache = ExpiringCache.builder().maxEntries(entries).ttl(Ttl.SHORT).build();
    LongStream.range(0, entries).forEach(key -> cache.put(key, true));
    return cache;
  }

  private static void peer(Report report, Subject peer, List<Integer> sizes) {
    List<Subject.Open> caches = new ArrayList<>();
    for (int entries : sizes) {
      Subject.Open open = peer.open(entries, false);
      Cache cache = open.cache();
      LongStream.range(0, entries).forEach(key -> cache.put(key, true));
      caches.add(open);
    }
    // Ours is also timed after a collection, which brings entries and their keys together.
    usedHeap();
    row(
        report,
        peer.label + "'s hit among all keys, ns",
        nanosEach(caches, open -> hit(open.size().getAsLong(), open.cache()::get)));
    caches.forEach(Subject.Open::close);
  }

  private static Runnable hit(long entries, LongFunction<@Nullable Object> read) {
    SplittableRandom random = new SplittableRandom(1);
    return () -> requireNonNull(read.apply(random.nextLong(entries)));
  }

  /** These keys fit in the processor's caches, which leaves the work without the waiting. */
  private static Runnable hitAmongFew(ExpiringCache<Object, Object> cache) {
    long[] few = new SplittableRandom(1).longs(100, 0, cache.size()).toArray();
    return hit(few.length, index -> cache.get(few[(int) index]));
  }

  private static Runnable insert(ExpiringCache<Object, Object> cache) {
    AtomicLong fresh = new AtomicLong(cache.size());
    return () -> cache.put(fresh.getAndIncrement(), true);
  }

  private static <C> List<Double> nanosEach(List<C> caches, Function<C, Runnable> operationOn) {
    List<Runnable> operations = caches.stream().map(operationOn).toList();
    List<List<Double>> times = List.of(new ArrayList<>(), new ArrayList<>());
    for (int turn = 0; turn < 2 * TURNS; turn++) {
      Runnable operation = operations.get(turn % 2);
      long start = System.nanoTime();
      for (int i = 0; i < OPERATIONS; i++) {
        operation.run();
      }
      times.get(turn % 2).add((double) (System.nanoTime() - start) / OPERATIONS);
    }
    return times.stream().map(Report::median).toList();
  }

  private static void row(Report report, String label, List<Double> pair) {
    report.row(label, pair, pair.get(1) / pair.get(0));
  }

  private static long usedHeap() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
