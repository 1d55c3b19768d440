package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/** What tags cost in memory: a hit, an evict among few and many entries, and many evicts. */
final class TagSpeed {
  private static final int HOT = 16_384;

  private static final CompletableFuture<Long> HUNG = new CompletableFuture<>();

  private TagSpeed() {}

  static void report(Options options) {
    hits(options);
    evicts(options);
  }

  /** The caches take turns, and the first half of those warms up. */
  private static void hits(Options options) {
    List<Integer> counts = List.of(0, 3, 100);
    int size = options.quick() ? 100 : HOT;
    Long[] keys = LongStream.range(0, size).boxed().toArray(Long[]::new);
    List<ExpiringCache<Long, Long>> caches = new ArrayList<>();
    List<List<Double>> scores = new ArrayList<>();
    for (int count : counts) {
      ExpiringCache<Long, Long> cache =
          ExpiringCache.<Long, Long>builder().maxEntries(2L * size).build();
      for (Long key : keys) {
        cache.put(
            key, key, LongStream.range(key, key + count).mapToObj(id -> "product:" + id).toList());
      }
      caches.add(cache);
      scores.add(new ArrayList<>());
    }
    int turns = options.quick() ? 2 : 100;
    for (int turn = 0; turn < turns; turn++) {
      for (int i = 0; i < caches.size(); i++) {
        scores.get(i).add(hitsAMicrosecond(caches.get(i), keys));
      }
    }
    List<Double> medians =
        scores.stream().map(all -> Report.median(all.subList(turns / 2, turns))).toList();
    try (Report report =
        new Report("Hits on tagged entries", "Tags an entry", "Millions a second", "Ratio")) {
      for (int i = 0; i < counts.size(); i++) {
        report.row(counts.get(i), medians.get(i), medians.get(i) / medians.get(0));
      }
    }
  }

  private static double hitsAMicrosecond(ExpiringCache<Long, Long> cache, Long[] keys) {
    int hits = 16 * keys.length;
    long start = System.nanoTime();
    for (int i = 0; i < hits; i++) {
      requireNonNull(cache.get(keys[i % keys.length]));
    }
    return hits * 1e3 / (double) (System.nanoTime() - start);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // That load never ends.
  private static void evicts(Options options) {
    try (Report report =
        new Report("Invalidating a tag of 10 entries", "Entries in the cache", "Microseconds")) {
      evictMicros(10_000, options.quick() ? 10 : 20_000);
      for (int size : List.of(10_000, options.quick() ? 10_000 : 1_000_000)) {
        report.row(size, evictMicros(size, options.quick() ? 10 : 5000));
      }
    }
    ExpiringCache<Long, Long> cache = ExpiringCache.<Long, Long>builder().build();
    cache.getAsync(0L, key -> HUNG);
    try (Report report =
        new Report(
            "Invalidations of distinct tags, beside a load that never ends",
            "Invalidations",
            "Heap, MB")) {
      long done = 0;
      for (long count : options.quick() ? List.of(10L) : List.of(100_000L, 10_000_000L)) {
        for (; done < count; done++) {
          cache.removeByTag("product:" + done);
        }
        System.gc();
        report.row(
            count,
            (double) (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory())
                / 1e6);
      }
    }
  }

  /** The median, over tags chosen at random. Each tag's entries are put back afterwards. */
  private static double evictMicros(int size, int evicts) {
    ExpiringCache<Long, Long> cache = ExpiringCache.<Long, Long>builder().maxEntries(size).build();
    LongStream.range(0, size).forEach(key -> cache.put(key, key, List.of("page:" + key / 10)));
    Random random = new Random(1);
    List<Double> micros = new ArrayList<>();
    for (int i = 0; i < evicts; i++) {
      long page = random.nextInt(size / 10);
      String tag = "page:" + page;
      long start = System.nanoTime();
      long removed = cache.removeByTag(tag);
      micros.add((double) (System.nanoTime() - start) / 1e3);
      if (removed != 10) {
        throw new IllegalStateException("The invalidation removed " + removed + " entries");
      }
      LongStream.range(10 * page, 10 * page + 10).forEach(key -> cache.put(key, key, List.of(tag)));
    }
    return Report.median(micros);
  }
}
