package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.stores.DiskStore;
import io.expiringcache.stores.JsonCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.springframework.util.FileSystemUtils;

/**
 * How long one cache's reads of the disk take while another cache in the same file is cleared.
 *
 * <p>The keys are saved in no order, so that deleting them changes pages all over the index. One
 * thread reads without a pause, and nearly every read misses memory.
 */
final class DiskClear {
  private static final String KILOBYTE = "x".repeat(1000);
  private static final int OTHER_ROWS = 10_000;
  private static final int LOAD_BATCH = 5000;

  private DiskClear() {}

  static void report(Options options) throws IOException {
    int rows = options.quick() ? LOAD_BATCH : 1_000_000;
    long millis = options.quick() ? 100 : 2000;
    Path folder = Files.createTempDirectory("expiring-cache-benchmark");
    try (DiskStore store = DiskStore.open(folder, 4L << 30, JsonCodec.builder().build())) {
      ExpiringCache<Long, String> other = fill(store, "other", OTHER_ROWS);
      ExpiringCache<Long, String> cleared = fill(store, "cleared", rows);
      readDuring(other, () -> pause(millis));
      String title = "Reads of another cache, around a clear of " + rows + " disk rows";
      try (Report report = new Report(title, "", "Takes, ms", "Reads a second", "Longest, ms")) {
        report.row("Before", readDuring(other, () -> pause(millis)));
        report.row("The call to clear", readDuring(other, cleared::clear));
        report.row("Until its rows are deleted", readDuring(other, () -> awaitDeletion(folder)));
        report.row("Afterwards", readDuring(other, () -> pause(millis)));
      }
    } finally {
      FileSystemUtils.deleteRecursively(folder);
    }
  }

  private static ExpiringCache<Long, String> fill(DiskStore store, String name, int rows) {
    var cache =
        ExpiringCache.<Long, String>builder()
            .name(name)
            .maxEntries(100)
            .ttl(Ttl.SHORT)
            .store(store)
            .build();
    for (int from = 0; from < rows; from += LOAD_BATCH) {
      cache.getAll(
          LongStream.range(from, from + LOAD_BATCH).map(DiskClear::key).boxed().toList(),
          keys -> keys.stream().collect(Collectors.toMap(key -> key, key -> key + KILOBYTE)));
    }
    return cache;
  }

  private static long key(long row) {
    return (row * 0x9E3779B97F4A7C15L) >>> 24;
  }

  /** Returns the milliseconds that the work took, the reads a second, and the longest read. */
  private static List<Double> readDuring(ExpiringCache<Long, String> cache, Runnable work) {
    CompletableFuture<Long> took =
        CompletableFuture.supplyAsync(
            () -> {
              long start = System.nanoTime();
              work.run();
              return System.nanoTime() - start;
            },
            task -> new Thread(task).start());
    Random random = new Random(1);
    long start = System.nanoTime();
    long last = start;
    long reads = 0;
    long longest = 0;
    do {
      requireNonNull(cache.get(key(random.nextInt(OTHER_ROWS))));
      long now = System.nanoTime();
      longest = Math.max(longest, now - last);
      last = now;
      reads++;
    } while (!took.isDone());
    return List.of(took.join() / 1e6, reads * 1e9 / (last - start), longest / 1e6);
  }

  /** The store does not say when it has finished, so this looks into its file. */
  private static void awaitDeletion(Path folder) {
    String count = "SELECT count(*) FROM (SELECT 1 FROM entries LIMIT " + (OTHER_ROWS + 1) + ")";
    try (Connection file =
            DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("cache.db"));
        Statement statement = file.createStatement()) {
      while (true) {
        pause(100);
        try (ResultSet rows = statement.executeQuery(count)) {
          if (rows.next() && rows.getInt(1) == OTHER_ROWS) {
            return;
          }
        }
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void pause(long millis) {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(millis));
  }
}
