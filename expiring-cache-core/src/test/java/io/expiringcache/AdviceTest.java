package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.SizingEstimator;
import io.expiringcache.internal.spi.SizingEstimator.Estimate;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AdviceTest extends CacheFixture {
  private static final int TODAY = 2;
  private static final Duration ALL_OF_IT = Duration.ofMinutes(1);

  private static SizingEstimator watch(ExpiringCache<Object, Object> cache) {
    return watch(cache, 1);
  }

  private static SizingEstimator watch(ExpiringCache<Object, Object> cache, int salt) {
    var managed = ManagedCache.of(cache);
    return managed.startEstimating(managed.describe().maxEntries(), salt);
  }

  private static double replaySkew(ExpiringCache<Object, Object> cache, int reads) {
    new SplittableRandom(1)
        .doubles(reads)
        .mapToObj(draw -> (long) Math.pow(50_000, draw))
        .forEach(
            key -> {
              if (cache.get(key) == null) {
                cache.put(key, key);
              }
            });
    return cache.stats().hitRatio();
  }

  @Test
  void aSampleEstimatesOtherSizesAndPolicies() {
    var cache = cache(b -> b.maxEntries(4000));
    SizingEstimator shadows = watch(cache);
    replaySkew(cache, 200_000);
    shadows.replay(ALL_OF_IT);
    Estimate estimate = shadows.estimate();
    for (Eviction policy : Eviction.values()) {
      for (int size : List.of(0, 3)) {
        double real =
            replaySkew(
                ExpiringCache.builder()
                    .eviction(policy)
                    .maxEntries(estimate.sizes().get(size))
                    .build(),
                200_000);
        assertThat(estimate.hitRatio(policy, size)).isBetween(real - 0.03, real + 0.03);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"2940, 0.667", "3060, 0"})
  void everySampleKnowsWhetherALoopOfIdsJustFits(int ids, double hitRatio) {
    for (int salt : new SplittableRandom(1).ints(10).toArray()) {
      var cache = cache(b -> b.maxEntries(3000).eviction(Eviction.LRU));
      SizingEstimator shadows = watch(cache, salt);
      IntStream.range(0, 3 * ids).forEach(i -> cache.get(70_000 + i % ids, key -> key));
      shadows.replay(ALL_OF_IT);
      assertThat(shadows.estimate().hitRatio(Eviction.LRU, TODAY))
          .isCloseTo(hitRatio, within(0.02));
    }
  }

  @Test
  void missesArePutDownToTheirCauses() {
    var cache = cache(b -> b.maxEntries(10).eviction(Eviction.LRU));
    SizingEstimator shadows = watch(cache);
    IntConsumer read = key -> cache.get(key, k -> k);
    IntStream.range(0, 11).forEach(read);
    read.accept(0);
    cache.removeAll(List.of(2, 3, 4));
    IntStream.of(2, 3, 4).forEach(read);
    pass(6);
    IntStream.range(5, 10).forEach(read);
    shadows.replay(ALL_OF_IT);
    assertThat(shadows.estimate().missCauses().values())
        .containsExactly(11 / 20.0, 5 / 20.0, 1 / 20.0, 3 / 20.0);
  }

  @Test
  void recordingPausesWhenTheReplayFallsBehindAndTheEstimateHolds() {
    var cache = cache(b -> b.maxEntries(100));
    SizingEstimator shadows = watch(cache);
    IntStream.range(0, 400_000).forEach(i -> cache.get(i % 10 == 0 ? i : -1, key -> key));
    shadows.replay(ALL_OF_IT);
    long recorded = shadows.estimate().sampledReads();
    cache.get(-1);
    shadows.replay(ALL_OF_IT);
    assertThat(shadows.estimate().sampledReads()).isEqualTo(recorded + 1).isLessThan(300_000);
    assertThat(shadows.estimate().hitRatio(Eviction.LRU, TODAY)).isBetween(0.899, 0.901);
  }

  @ParameterizedTest
  @EnumSource
  void aBoundCanBeSetAndChangedWhileTheCacheRuns(Eviction eviction) {
    var cache = cache(b -> b.eviction(eviction).unbounded());
    fill(cache, 0, 2000);
    for (int bound : List.of(100, 3000, 1)) {
      ManagedCache.of(cache).setMaxEntries(bound);
      assertThat(cache.size()).isLessThanOrEqualTo(bound);
      fill(cache, 0, 4000);
      assertThat(cache.size()).isEqualTo(bound);
    }
  }

  @Test
  void theShadowsFollowClearsOverwritesAndTheTtlsInUse() {
    var cache = cache(b -> b.maxEntries(10).ttl(Ttl.FOREVER));
    SizingEstimator shadows = watch(cache);
    IntStream.range(0, 1000).forEach(i -> cache.put("typical", i, minutes(10)));
    IntConsumer read = cache::get;
    IntStream.range(0, 3).forEach(key -> cache.put(key, key, minutes(10)));

    cache.removeIf((key, value) -> key.equals(0));
    read.accept(0);
    pass(8);
    cache.put(1, "overwritten", minutes(10));
    pass(8);
    IntStream.of(1, 2).forEach(read);
    cache.clear();
    read.accept(1);
    // Each on a thread of its own, which a lock that was left held would stop.
    new Caller<>(Executors.callable(() -> shadows.replay(ALL_OF_IT))).result();
    Estimate estimate = new Caller<>(shadows::estimate).result();

    assertThat(estimate.missCauses().values()).containsExactly(0.0, 1 / 3.0, 0.0, 2 / 3.0);
    assertThat(estimate.hitRatio(Eviction.ADAPTIVE, TODAY)).isEqualTo(0.25);
    shadows.replay(ALL_OF_IT);
    assertThat(shadows.estimate()).isEqualTo(estimate);
  }
}
