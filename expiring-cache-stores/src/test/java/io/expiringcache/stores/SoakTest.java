package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.expiringcache.CacheBuilder;
import io.expiringcache.CacheKey;
import io.expiringcache.CacheRegistry;
import io.expiringcache.CacheStats;
import io.expiringcache.Eviction;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.RemovalCause;
import io.expiringcache.SweepStrategy;
import io.expiringcache.Ttl;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Threads;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Many threads on every feature. It runs for two seconds, or with -Psoak for ten minutes in 256 MB.
 */
@Timeout(1200)
class SoakTest {
  private static final int SECONDS = Integer.getInteger("soak.seconds", 2);
  private static final int THREADS = 16;
  private static final int KEYS = 4000;
  private static final Duration TTL = Duration.ofSeconds(30);

  private static final long BUDGET = 512 << 10;
  private static final String PADDING = "x".repeat(4000);
  private static final JsonCodec SEALED =
      JsonCodec.builder()
          .allowPackage("io.expiringcache.stores")
          .secret("a-secret-for-this-test")
          .build();

  private final ManualTicker ticker = new ManualTicker();
  private final CacheRegistry registry = CacheRegistry.builder().maxMemory(BUDGET).build();
  private final ExecutorService refreshes = Threads.pool("soak", 2, 100);
  private final AtomicBoolean running = new AtomicBoolean(true);

  /** A version of a row. It can be changed, and some are large. */
  record Row(long[] version, String padding) {
    static Row of(long version) {
      return new Row(new long[] {version}, version % 8 == 0 ? PADDING : "");
    }
  }

  /** One cache over its own source of truth, in which every row has a version. */
  private final class Subject {
    final AtomicLongArray rows = new AtomicLongArray(KEYS);

    /** Below this version, a row has been invalidated by a call that has returned. */
    final AtomicLongArray floors = new AtomicLongArray(KEYS);

    final Map<CacheKey, Long> lastSaved = new ConcurrentHashMap<>();
    final LongAdder heard = new LongAdder();
    final LongAdder reads = new LongAdder();
    final ExpiringCache<Object, Object> cache;

    /** Whether the cache is under the budget, and has tags and copies. */
    final boolean budgeted;

    Subject(UnaryOperator<CacheBuilder<Object, Object>> features) {
      budgeted = false;
      cache = features.apply(basics(ExpiringCache.builder())).build();
    }

    Subject(String name, UnaryOperator<CacheBuilder<Object, Object>> features) {
      budgeted = true;
      cache =
          registry.getOrCreate(
              name,
              builder ->
                  features
                      .apply(basics(builder))
                      .copyOnRead(SEALED.copier())
                      .tagger((key, value) -> tagsOf((CacheKey) key)));
    }

    private CacheBuilder<Object, Object> basics(CacheBuilder<Object, Object> builder) {
      return builder
          .ticker(ticker)
          .ttl(TTL)
          .maxEntries(KEYS / 8)
          .removalListener(
              (key, value, cause) -> {
                heard.increment();
                failSometimes();
              });
    }

    Row load(Object key) {
      failSometimes();
      return Row.of(rows.get((Integer) ((CacheKey) key).parts().get(1)));
    }

    /** With copies, this harms nobody. Without, a later read would be below its floor. */
    void spoil(Row row) {
      if (budgeted && row != null) {
        row.version()[0] = -1;
      }
    }

    void step(int thread, Random random) {
      int id = (int) Math.pow(KEYS, random.nextDouble()) - 1;
      int kind = random.nextInt(1000);
      if (kind < 150) {
        // Each row has one writer, since racing puts have no right order.
        write(id - id % THREADS + thread, kind);
      } else if (kind < 160) {
        ticker.advance(Duration.ofMillis(100));
      } else if (kind < 170) {
        checkExpiry(CacheKey.of("own", thread));
      } else {
        read(id, kind);
      }
    }

    void write(int id, int kind) {
      long version = rows.incrementAndGet(id);
      if (kind == 0) {
        cache.removeByPrefix(id % 100);
      } else if (kind == 1) {
        cache.removeAll(List.of(key(id)));
      } else if (kind < 75) {
        Row row = Row.of(version);
        cache.put(key(id), row);
        spoil(row);
      } else if (kind < 80 && budgeted) {
        registry.removeByTag(tagsOf(key(id)).get(0));
      } else if (kind < 110 && budgeted) {
        cache.removeByTag(tagsOf(key(id)).get(1));
      } else {
        cache.remove(key(id));
      }
      floors.set(id, version);
      if (budgeted) {
        assertThat(registry.memoryBudget().orElseThrow().usedBytes()).isLessThanOrEqualTo(BUDGET);
      }
    }

    void read(int id, int kind) {
      long floor = floors.get(id);
      reads.increment();
      try {
        Row seen =
            (Row)
                switch (kind % 4) {
                  case 0 -> cache.get(key(id));
                  case 1 -> cache.get(key(id), this::load);
                  case 2 ->
                      cache
                          .getAsync(
                              key(id),
                              key -> CompletableFuture.supplyAsync(() -> load(key), Runnable::run))
                          .join();
                  default ->
                      cache
                          .getAll(List.of(key(id)), keys -> Map.of(key(id), load(key(id))))
                          .get(key(id));
                };
        assertThat(seen == null || seen.version()[0] >= floor).as("a lost invalidation").isTrue();
        spoil(seen);
      } catch (ArithmeticException | CompletionException failedLoad) {
        assertThat(Failures.unwrap(failedLoad)).isInstanceOf(ArithmeticException.class);
      }
    }

    /** The key is this thread's alone, so it knows a time by which the value had been saved. */
    void checkExpiry(CacheKey key) {
      long asked = ticker.read();
      reads.increment();
      Long savedBy = lastSaved.get(key);
      if (cache.get(key) != null) {
        assertThat(asked - savedBy)
            .as("the age of a value that was read")
            .isLessThan(TTL.toNanos() / 10);
      } else {
        cache.put(key, Row.of(1), Ttl.of(TTL.dividedBy(10)));
        lastSaved.put(key, ticker.read());
      }
    }

    void checkBalance() {
      CacheStats stats = cache.stats();
      assertThat(stats.hits() + stats.misses()).isEqualTo(reads.sum());
      assertThat(Stream.of(RemovalCause.values()).mapToLong(stats::removals).sum())
          .isEqualTo(heard.sum())
          .isEqualTo(stats.puts() - cache.size());
      assertThat(cache.size()).isLessThanOrEqualTo(KEYS / 8);
      assertThat(stats.hits()).isPositive();
      assertThat(stats.unreadableRecords() + stats.unstorableEntries()).isZero();
    }
  }

  private static CacheKey key(int id) {
    return CacheKey.of(id % 100, id);
  }

  /** One that many keys share, and one of the key's own. */
  private static List<String> tagsOf(CacheKey key) {
    return List.of("group:" + key.parts().get(0), "row:" + key.parts());
  }

  private static void failSometimes() {
    if (ThreadLocalRandom.current().nextInt(50) == 0) {
      throw new ArithmeticException();
    }
  }

  private List<Subject> subjects(
      ScheduledExecutorService sweeps, DiskStore disk, DiskStore sealed) {
    UnaryOperator<CacheBuilder<Object, Object>> resilient =
        builder ->
            builder
                .jitter(0.2)
                .refreshAfter(TTL.dividedBy(3), refreshes)
                .staleIfError(TTL)
                .scheduler(sweeps, Duration.ofMillis(50));
    return List.of(
        new Subject(builder -> builder),
        new Subject(resilient),
        new Subject(
            builder ->
                resilient
                    .apply(builder)
                    .eviction(Eviction.LRU)
                    .timeToIdle(TTL.dividedBy(2))
                    .softValues(true)),
        new Subject(
            builder ->
                resilient
                    .apply(builder)
                    .eviction(Eviction.LFU)
                    .sweepStrategy(SweepStrategy.sampled())),
        new Subject(builder -> resilient.apply(builder).eviction(Eviction.FIFO).store(disk)),
        new Subject("plain", builder -> builder.eviction(Eviction.LRU)),
        new Subject("resilient", resilient),
        new Subject("sealed", builder -> resilient.apply(builder).store(sealed)));
  }

  @Test
  void noExpiredReadNoLostInvalidationBalancedCountsAndAFlatHeap(@TempDir Path folder)
      throws Exception {
    ScheduledExecutorService sweeps = Executors.newSingleThreadScheduledExecutor();
    try (DiskStore disk = DiskStore.open(folder.resolve("plain"), 256 << 10, Samples.CODEC);
        DiskStore sealed = DiskStore.open(folder.resolve("sealed"), 1 << 20, SEALED)) {
      List<Subject> subjects = subjects(sweeps, disk, sealed);
      Future<?> rebalancing =
          sweeps.scheduleWithFixedDelay(registry::sweepAll, 0, 100, TimeUnit.MILLISECONDS);
      CompletableFuture<?> workers =
          CompletableFuture.allOf(
              IntStream.range(0, THREADS)
                  .mapToObj(
                      thread ->
                          CompletableFuture.runAsync(
                              () -> work(subjects, thread), task -> new Thread(task).start()))
                  .toArray(CompletableFuture[]::new));
      List<Long> heaps = new ArrayList<>();
      for (int tenth = 0; tenth < 10 && running.get(); tenth++) {
        catchThrowable(() -> workers.get(SECONDS * 100L, TimeUnit.MILLISECONDS));
        ManagementFactory.getMemoryMXBean().gc();
        heaps.add(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20);
      }
      running.set(false);
      workers.join();
      assertThat(rebalancing).as("ended by a failure").isNotDone();
      Threads.finishAndAwait(sweeps);
      Threads.finishAndAwait(refreshes);
      subjects.forEach(Subject::checkBalance);
      System.out.println(
          "Reads: "
              + subjects.stream().mapToLong(each -> each.reads.sum()).sum()
              + ". Heap in MB: "
              + heaps);
      assertThat(Collections.min(heaps.subList(7, 10)))
          .as("heap in MB: %s", heaps)
          .isLessThan(Collections.max(heaps.subList(0, 3)) + 8);
    }
  }

  private void work(List<Subject> subjects, int thread) {
    Random random = new Random(thread);
    try {
      // Threads keep mostly to one cache, or the disk would set the pace for all.
      while (running.get()) {
        subjects
            .get(
                random.nextInt(200) == 0
                    ? random.nextInt(subjects.size())
                    : thread % subjects.size())
            .step(thread, random);
      }
    } finally {
      running.set(false);
    }
  }

  @Test
  @EnabledIfSystemProperty(
      named = "soak.seconds",
      matches = ".+",
      disabledReason = "It needs the small heap of -Psoak")
  void softValuesGiveWayToRealMemoryPressure() {
    var cache = ExpiringCache.builder().softValues(true).unbounded().build();
    IntStream.range(0, 10_000).forEach(key -> cache.put(key, new byte[100_000]));
    assertThat(cache.stats().removals(RemovalCause.COLLECTED))
        .as("of a gigabyte, freed without a read")
        .isGreaterThan(5000);
  }
}
