package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.DefaultCache;
import java.time.Duration;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SweepTest extends CacheFixture {

  private static void scheduledSweep(ExpiringCache<?, ?> cache) {
    ((DefaultCache<?, ?>) cache).sweepByStrategy();
  }

  @Test
  void samplingRepeatsUpToItsLimitOfRounds() {
    var cache = cache(b -> b.unbounded().sweepStrategy(SweepStrategy.sampled()));
    fill(cache, 0, 12_000);
    pass(5);
    scheduledSweep(cache);
    assertThat(cache.size()).isEqualTo(12_000 - 20 * 500);
    scheduledSweep(cache);
    assertThat(cache.size()).isZero();
  }

  @Test
  void samplingStopsWhenNoMoreThanTheShareHadExpired() {
    var cache = cache(b -> b.sweepStrategy(new SweepStrategy.Sampled(20, 1, 500)));
    fill(cache, 0, 100);
    IntStream.range(100, 5000).forEach(i -> cache.put(i, i, Ttl.FOREVER));
    pass(5);
    scheduledSweep(cache);
    assertThat(removals).as("one round, among expiring entries only").hasSize(20);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSweepReleasesTheLockBetweenBatches(boolean sampled) {
    var self = new AtomicReference<ExpiringCache<Object, Object>>();
    Set<Long> sizes = new TreeSet<>();
    self.set(
        cache(
            b ->
                b.sweepStrategy(sampled ? SweepStrategy.sampled() : SweepStrategy.deadline())
                    .removalListener((key, value, cause) -> sizes.add(self.get().size()))));
    fill(self.get(), 0, 1024);
    pass(5);
    self.get().sweep();
    assertThat(sizes).containsExactly(0L, 256L, 512L, 768L);
  }

  @Test
  void writesAloneFreeExpiredEntries() {
    var cache = cache(CacheBuilder::unbounded);
    fill(cache, 0, 100);
    pass(5);
    fill(cache, 100, 150);
    assertThat(cache.size()).isEqualTo(50);
  }

  @Test
  void theSchedulerSweepsUntilTheCacheIsClosed() throws Exception {
    var scheduler = new ScheduledThreadPoolExecutor(1);
    scheduler.setRemoveOnCancelPolicy(true);
    var cause = new CompletableFuture<RemovalCause>();
    var cache =
        cache(
            b ->
                b.scheduler(scheduler, Duration.ofMillis(1))
                    .removalListener((k, v, c) -> cause.complete(c)));
    cache.put("k", 1);
    pass(5);
    assertThat(cause.get()).isEqualTo(RemovalCause.EXPIRED);
    cache.close();
    // On the scheduler's own thread, so that no sweep is in flight.
    assertThat(scheduler.submit(() -> scheduler.getQueue().size()).get()).isZero();
    scheduler.shutdown();
  }

  @Test
  void sweepsAreCountedAndTimed() {
    var cache = cache(b -> b.removalListener((key, value, cause) -> pass(1)));
    fill(cache, 0, 2);
    pass(5);

    cache.sweep();

    assertThat(cache.stats().sweeps()).isEqualTo(1);
    assertThat(cache.stats().sweepTime()).isEqualTo(Duration.ofMinutes(2));
  }
}
