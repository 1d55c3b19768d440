package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.springframework.cache.Cache;

/** How costs change with ten times the entries, and what a mass expiry does to other threads. */
final class Scale {
  private static final int OPERATIONS = 200_000;

  private Scale() {}

  static void report(Options options) {
    int small = options.quick() ? 10_000 : 1_000_000;
    try (Report report =
        new Report(
            "Ten times the entries",
            "Entries",
            "Bytes an entry, with its key",
            "Hit among 1,000 keys, ns",
            "Hit, ns",
            "Caffeine's hit, ns",
            "Bare map's hit, ns",
            "Insert, ns",
            "Idle sweep, ns")) {
      measure(small);
      report.row(small, measure(small));
      report.row(10 * small, measure(10 * small));
    }
    try (Report report =
        new Report(
            small + " entries expiring together",
            "Sweep, ms",
            "Hits meanwhile",
            "Writes meanwhile",
            "Longest write, ms")) {
      for (int round = 0; round < options.rounds(); round++) {
        report.row(massExpiry(small));
      }
    }
  }

  private static List<Double> measure(int entries) {
    long before = usedHeap();
    ExpiringCache<Object, Object> cache =
        ExpiringCache.builder().maxEntries(entries).ttl(Ttl.SHORT).build();
    LongStream.range(0, entries).forEach(key -> cache.put(key, true));
    double bytes = (double) (usedHeap() - before) / entries;
    SplittableRandom random = new SplittableRandom(1);
    double hit = nanosEach(() -> requireNonNull(cache.get(random.nextLong(entries))));
    // These fit in the processor's caches at any size, which leaves the work and not the waiting.
    long[] few = random.longs(1000, 0, entries).toArray();
    double hotHit = nanosEach(() -> requireNonNull(cache.get(few[random.nextInt(few.length)])));
    double sweep = nanosEach(cache::sweep);
    AtomicLong fresh = new AtomicLong(entries);
    double insert = nanosEach(() -> cache.put(fresh.getAndIncrement(), true));
    return List.of(
        bytes,
        hotHit,
        hit,
        peerHit(Subject.CAFFEINE, entries),
        peerHit(Subject.MAP, entries),
        insert,
        sweep);
  }

  private static double peerHit(Subject peer, int entries) {
    try (Subject.Open open = peer.open(entries, false)) {
      Cache cache = open.cache();
      LongStream.range(0, entries).forEach(key -> cache.put(key, true));
      // Ours was also measured after a collection, which brings entries and keys together.
      usedHeap();
      SplittableRandom random = new SplittableRandom(1);
      return nanosEach(() -> requireNonNull(cache.get(random.nextLong(entries))));
    }
  }

  private static double nanosEach(Runnable operation) {
    List<Double> batches = new ArrayList<>();
    for (int batch = 0; batch < 9; batch++) {
      long start = System.nanoTime();
      for (int i = 0; i < OPERATIONS; i++) {
        operation.run();
      }
      batches.add((double) (System.nanoTime() - start) / OPERATIONS);
    }
    return Report.median(batches);
  }

  private static long usedHeap() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  /** One thread sweeps while another, on the second core, reads and writes. */
  private static List<Object> massExpiry(int entries) {
    ManualTicker ticker = new ManualTicker();
    ExpiringCache<Object, Object> cache =
        ExpiringCache.builder().maxEntries(2L * entries).ticker(ticker).build();
    LongStream.range(0, entries).forEach(key -> cache.put(key, true));
    cache.put("live", true, Ttl.FOREVER);
    usedHeap();
    ticker.advance(Duration.ofMinutes(5));
    long began = System.nanoTime();
    CompletableFuture<Long> sweep = CompletableFuture.supplyAsync(cache::sweep);
    long writes = 0;
    long longest = 0;
    for (; !sweep.isDone(); writes++) {
      for (int i = 0; i < 100; i++) {
        requireNonNull(cache.get("live"));
      }
      long start = System.nanoTime();
      cache.put("written", true);
      longest = Math.max(longest, System.nanoTime() - start);
    }
    if (sweep.join() < entries - 2) {
      throw new IllegalStateException("The sweep left expired entries");
    }
    return List.of((System.nanoTime() - began) / 1e6, cache.stats().hits(), writes, longest / 1e6);
  }
}
