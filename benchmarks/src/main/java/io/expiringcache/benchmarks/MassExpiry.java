package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/** What entries that expire together do to other threads. */
final class MassExpiry {
  private MassExpiry() {}

  static void report(Options options) {
    int entries = options.quick() ? 10_000 : 1_000_000;
    try (Report report =
        new Report(
            entries + " entries expiring together",
            "Sweep, ms",
            "Hits meanwhile",
            "Writes meanwhile",
            "Longest write, ms",
            "Longest 100 hits, ms")) {
      for (int round = 0; round < options.rounds(); round++) {
        report.row(measure(entries));
      }
    }
  }

  /** One thread sweeps while another, on the second core, reads and writes. */
  private static List<Object> measure(int entries) {
    ManualTicker ticker = new ManualTicker();
    ExpiringCache<Object, Object> cache =
        ExpiringCache.builder().maxEntries(2L * entries).ticker(ticker).build();
    LongStream.range(0, entries).forEach(key -> cache.put(key, true));
    cache.put("live", true, Ttl.FOREVER);
    ManagementFactory.getMemoryMXBean().gc();
    ticker.advance(Duration.ofMinutes(5));
    long began = System.nanoTime();
    CompletableFuture<Long> sweep = CompletableFuture.supplyAsync(cache::sweep);
    long writes = 0;
    long longest = 0;
    // Hits take no lock, so what holds them up is the machine or the collector.
    long longestHits = 0;
    for (; !sweep.isDone(); writes++) {
      long hitsStart = System.nanoTime();
      for (int i = 0; i < 100; i++) {
        requireNonNull(cache.get("live"));
      }
      long start = System.nanoTime();
      cache.put("written", true);
      longestHits = Math.max(longestHits, start - hitsStart);
      longest = Math.max(longest, System.nanoTime() - start);
    }
    if (sweep.join() < entries - 2) {
      throw new IllegalStateException("The sweep left expired entries");
    }
    return List.of(
        (System.nanoTime() - began) / 1e6,
        cache.stats().hits(),
        writes,
        longest / 1e6,
        longestHits / 1e6);
  }
}
