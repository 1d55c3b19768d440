package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.stores.DiskStore;
import io.expiringcache.stores.JsonCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/**
 * The disk store beside Ehcache's persistent disk tier, with values of 1 KB, on one thread.
 *
 * <p>They promise different things. Ehcache queues a put and keeps its file only after a clean
 * shutdown, so its puts are timed up to the end of that shutdown.
 */
final class DiskSpeed {
  private static final String KILOBYTE = "x".repeat(1000);
  private static final int SMALL_HEAP = 100;

  private DiskSpeed() {}

  static void report(Options options) throws IOException {
    int entries = options.quick() ? 500 : 100_000;
    List<List<Double>> ours = new ArrayList<>();
    List<List<Double>> theirs = new ArrayList<>();
    for (int round = 0; round < options.rounds(); round++) {
      ours.add(measure(DiskSpeed::ours, entries));
      theirs.add(measure(DiskSpeed::ehcache, entries));
    }
    List<String> rows =
        List.of(
            "Puts a second", "Cold reads a second", "Seconds until " + entries + " are in memory");
    try (Report report = new Report("Disk", "", "Expiring Cache", "Ehcache", "Times as fast")) {
      for (int i = 0; i < rows.size(); i++) {
        int row = i;
        double own = Report.median(ours.stream().map(each -> each.get(row)).toList());
        double other = Report.median(theirs.stream().map(each -> each.get(row)).toList());
        boolean isTime = rows.get(row).startsWith("Seconds");
        report.row(rows.get(row), own, other, isTime ? other / own : own / other);
      }
    }
    DiskClear.report(options);
  }

  private static List<Double> measure(BiFunction<Path, Integer, Tier> open, int entries)
      throws IOException {
    Path folder = Files.createTempDirectory("expiring-cache-benchmark");
    List<Long> keys =
        LongStream.range(0, entries).boxed().collect(Collectors.toCollection(ArrayList::new));
    try {
      Tier writing = open.apply(folder, SMALL_HEAP);
      double puts =
          seconds(
              () -> {
                keys.forEach(key -> writing.put.accept(key, key + KILOBYTE));
                writing.close.run();
              });
      double warm =
          seconds(
              () -> {
                Tier restarted = open.apply(folder, entries);
                restarted.preload.accept(keys);
                keys.forEach(key -> requireNonNull(restarted.get.apply(key)));
                restarted.close.run();
              });
      Collections.shuffle(keys, new Random(1));
      Tier reading = open.apply(folder, SMALL_HEAP);
      double reads = seconds(() -> keys.forEach(key -> requireNonNull(reading.get.apply(key))));
      reading.close.run();
      return List.of(entries / puts, entries / reads, warm);
    } finally {
      FileSystemUtils.deleteRecursively(folder);
    }
  }

  private static double seconds(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  private static Tier ours(Path folder, int heapEntries) {
    DiskStore store = DiskStore.open(folder, 1L << 30, JsonCodec.builder().build());
    var cache =
        ExpiringCache.<Long, String>builder()
            .maxEntries(heapEntries)
            .ttl(Ttl.SHORT)
            .store(store)
            .build();
    return new Tier(cache::put, cache::get, keys -> cache.preload(), store::close);
  }

  /** It has no preloading, so the reads that follow are what fills its heap. */
  private static Tier ehcache(Path folder, int heapEntries) {
    var manager =
        CacheManagerBuilder.newCacheManagerBuilder()
            .with(CacheManagerBuilder.persistence(folder.toFile()))
            .withCache(
                "items",
                CacheConfigurationBuilder.newCacheConfigurationBuilder(
                        Long.class,
                        String.class,
                        ResourcePoolsBuilder.heap(heapEntries).disk(1, MemoryUnit.GB, true))
                    .withExpiry(ExpiryPolicyBuilder.timeToLiveExpiration(Ttl.SHORT.toDuration())))
            .build(true);
    var cache = manager.getCache("items", Long.class, String.class);
    return new Tier(cache::put, cache::get, keys -> {}, manager::close);
  }

  private record Tier(
      BiConsumer<Long, String> put,
      Function<Long, @Nullable String> get,
      Consumer<List<Long>> preload,
      Runnable close) {}
}
