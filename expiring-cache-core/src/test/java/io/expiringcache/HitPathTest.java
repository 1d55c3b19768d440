package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.WriteLock;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HitPathTest extends CacheFixture {

  @Test
  void aHitTakesNoLock() {
    var cache = cache();
    cache.put("k", 1);
    WriteLock lock = Invariants.field(cache, "memory", "lock");
    lock.lock();
    assertThat(new Caller<>(() -> cache.get("k")).result()).isEqualTo(1);
    lock.unlock();
  }

  @Test
  void aPutOfAKeyThatIsPutOftenAndTheStartOfALoadTakeNoLock() {
    var cache = cache();
    cache.put("k", 1);
    cache.put("k", 2);
    var source = new CompletableFuture<>();
    WriteLock lock = Invariants.field(cache, "memory", "lock");
    lock.lock();
    assertThat(new Caller<>(() -> cache.put("k", 3)).result()).isEqualTo(2);
    var load = new Caller<>(() -> cache.getAsync("other", key -> source)).result();
    lock.unlock();
    source.complete("loaded");
    assertThat(load).isCompletedWithValue("loaded");
    assertThat(removals).containsExactly("k=1 REPLACED", "k=2 REPLACED");
  }

  /** That leaves no space for the lists, sets and maps of a bulk load. */
  @Test
  void aMissOfOneKeyAllocatesLittle() {
    var cache = ExpiringCache.builder().maxEntries(10).eviction(Eviction.FIFO).build();
    Runnable misses = () -> IntStream.range(0, 10_000).forEach(i -> cache.get(i, key -> key));
    misses.run();
    assertThat(allocatedBy(misses) / 10_000).isLessThan(700);
  }

  @Test
  void aHitAllocatesNothing() {
    var cache = cache();
    cache.put("k", 1);
    cache.get("k");
    assertThat(allocatedBy(() -> IntStream.range(0, 100_000).forEach(i -> cache.get("k"))))
        .isLessThan(100_000);
  }

  @Test
  void aLargeBoundTakesNoMemoryUpFront() {
    fill(cache(), 0, 100);
    assertThat(allocatedBy(() -> fill(cache(b -> b.maxEntries(2_000_000_000)), 0, 100)))
        .isLessThan(200_000);
  }

  private static long allocatedBy(Runnable work) {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    work.run();
    return threads.getCurrentThreadAllocatedBytes() - before;
  }

  @Test
  void everyHitIsCountedWhateverTheNumberOfThreads() {
    var cache = cache();
    cache.put("k", 1);
    for (int round = 1; round <= 2; round++) {
      Caller.inParallel(150, thread -> IntStream.range(0, 2000).forEach(i -> cache.get("k")));
      assertThat(cache.stats().hits()).isEqualTo(round * 300_000);
    }
  }

  @Test
  void readersAndIterationMissNoKeyWhileTheTableGrows() {
    for (int round = 0; round < 10; round++) {
      var cache = ExpiringCache.builder().unbounded().build();
      List<Long> keys = new Random(round).longs(100).boxed().toList();
      keys.forEach(key -> cache.put(key, "resident"));
      var writer =
          new Caller<>(
              Executors.callable(
                  () -> new Random(7).ints(40_000).forEach(key -> cache.put(key, key))));
      do {
        assertThat(keys).allMatch(key -> cache.get(key) != null);
        Set<Object> seen = new HashSet<>();
        cache.removeIf((key, value) -> key instanceof Long && !seen.add(key));
        assertThat(seen).hasSize(100);
      } while (writer.thread.isAlive());
      writer.result();
    }
  }

  @Test
  void theCoarseClockNeverExpiresEarlyAndEndsWithItsRegistry() {
    CacheRegistry registry = CacheRegistry.builder().coarseClock(true).build();
    var cache = registry.getOrCreate("a");
    Thread clock = Invariants.field(registry, "coarseTicker", "thread");
    for (int round = 0; round < 2; round++) {
      long start = System.nanoTime();
      cache.put("k", 1, Ttl.of(Duration.ofMillis(20)));
      while (cache.get("k") != null) {
        Thread.yield();
      }
      assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(20_000_000);
      // The second round shows that time goes on after closing.
      registry.close();
    }
    assertThat(clock.isAlive()).isFalse();
  }
}
