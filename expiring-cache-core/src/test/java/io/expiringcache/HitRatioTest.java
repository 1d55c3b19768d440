package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.spi.ManagedCache;
import java.util.SplittableRandom;
import java.util.function.IntToLongFunction;
import org.junit.jupiter.api.Test;

/** Floors for the default policy on seeded workloads, in a cache of 1,000. */
class HitRatioTest extends CacheFixture {
  private final SplittableRandom random = new SplittableRandom(1);
  private ExpiringCache<Object, Object> cache = cache(builder -> builder.maxEntries(1000));

  private double replay(int requests, IntToLongFunction keys) {
    long before = cache.stats().hits();
    for (int i = 0; i < requests; i++) {
      Long key = keys.applyAsLong(i);
      if (cache.get(key) == null) {
        cache.put(key, key);
      }
    }
    return 100.0 * (cache.stats().hits() - before) / requests;
  }

  private long skewed(int keys) {
    return (long) Math.pow(keys, random.nextDouble());
  }

  @Test
  void skew() {
    // LRU reaches 49, and no policy can pass 60.
    assertThat(replay(200_000, i -> skewed(100_000))).isGreaterThan(56);
  }

  @Test
  void aScanLeavesTheHotSetCached() {
    replay(20_000, i -> random.nextInt(800));
    replay(20_000, i -> -1 - i);
    assertThat(replay(800, i -> i)).isGreaterThan(99);
  }

  @Test
  void aLoopLongerThanTheCacheKeepsPartOfItself() {
    // LRU reaches 0, and no policy can pass 67.
    assertThat(replay(150_000, i -> i % 1500)).isGreaterThan(63);
  }

  @Test
  void aShiftingHotSetIsFollowed() {
    // The first use of each key misses, so no policy can pass 96.
    assertThat(replay(200_000, i -> i / 20_000 * 1000 + random.nextInt(800))).isGreaterThan(91);
  }

  @Test
  void keysThatAreReusedOnceAndLateAreLearnt() {
    assertThat(replay(200_000, i -> i % 2 == 0 ? i / 2 : i / 2 - 300)).isGreaterThan(45);
  }

  @Test
  void aLargeCacheDoesAsWellThoughItsClockIsCoarser() {
    cache = cache(builder -> builder.maxEntries(5000));

    assertThat(replay(150_000, i -> i % 7500)).isGreaterThan(59);
    assertThat(replay(200_000, i -> 10_000 + (i % 2 == 0 ? i / 2 : i / 2 - 1500)))
        .isGreaterThan(35);
  }

  @Test
  void aScanThatReadsEachKeyTwiceLeavesTheHotSetCached() {
    replay(20_000, i -> random.nextInt(800));
    replay(40_000, i -> -1 - i / 2);

    assertThat(replay(800, i -> i)).isGreaterThan(99);
  }

  @Test
  void aSmallCacheKeepsSteadyKeysAmongThoseThatAreUsedTwice() {
    cache = cache(builder -> builder.maxEntries(50));
    // A fifth of the reads are of 40 keys. The others come back once, after about 150 reads.
    IntToLongFunction keys =
        i ->
            i % 5 == 0
                ? -1 - random.nextInt(40)
                : i % 2 == 0 ? i : i - 101 - 10 * random.nextInt(10);
    assertThat(replay(50_000, keys)).isGreaterThan(17);
    // Old favourites give way.
    assertThat(replay(5000, i -> -100 - random.nextInt(40))).isGreaterThan(90);
  }

  @Test
  void aLoopIsKeptAfterTheBoundHasGrown() {
    cache = cache(builder -> builder.maxEntries(10));
    ManagedCache.of(cache).setMaxEntries(1000);
    replay(20_000, i -> -1 - i);

    assertThat(replay(150_000, i -> i % 1500)).isGreaterThan(60);
  }

  @Test
  void aLoopIsStillKeptAfterThePolicysClockHasWrapped() {
    Invariants.set(Invariants.field(cache, "memory", "policy"), "now", (1 << 24) - 5000);
    assertThat(replay(150_000, i -> i % 1500)).isGreaterThan(63);
  }
}
