package io.expiringcache;

import static io.expiringcache.RemovalCause.EVICTED;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds under every policy and sweep strategy. */
@ParameterizedClass
@MethodSource("configurations")
class CacheContractTest extends CacheFixture {
  @Parameter(0)
  Eviction eviction;

  @Parameter(1)
  SweepStrategy strategy;

  static Stream<Arguments> configurations() {
    return Stream.of(Eviction.values())
        .flatMap(
            e ->
                Stream.of(
                    Arguments.of(e, SweepStrategy.deadline()),
                    Arguments.of(e, SweepStrategy.sampled())));
  }

  @Override
  CacheBuilder<Object, Object> builder() {
    return super.builder().eviction(eviction).sweepStrategy(strategy);
  }

  @Test
  void writesReturnThePreviousLiveValue() {
    var cache = cache();
    assertThat(cache.put("k", 1)).isNull();
    assertThat(cache.put("k", 2)).isEqualTo(1);
    assertThat(cache.putIfAbsent("k", 3)).isEqualTo(2);
    assertThat(cache.remove("k")).isEqualTo(2);
    assertThat(cache.putIfAbsent("k", 4)).isNull();
    pass(5);
    assertThat(cache.put("k", 5)).isNull();
    pass(5);
    assertThat(cache.putIfAbsent("k", 6)).isNull();
    pass(5);
    assertThat(cache.remove("k")).isNull();
    assertThat(removals)
        .containsExactly(
            "k=1 REPLACED", "k=2 REMOVED", "k=4 EXPIRED", "k=5 EXPIRED", "k=6 EXPIRED");
  }

  @Test
  void expiresAtExactlyTheTtlWithoutASweep() {
    var cache = cache();
    cache.put("k", 1);
    ticker.advance(Duration.ofMinutes(5).minusNanos(1));
    assertThat(cache.get("k")).isEqualTo(1);
    assertThat(cache.remainingTtl("k")).contains(Ttl.of(Duration.ofNanos(1)));
    ticker.advance(Duration.ofNanos(1));
    assertThat(cache.remainingTtl("k")).isEmpty();
    assertThat(cache.get("k")).isNull();
    assertThat(cache.size()).isZero();
    assertThat(cache.stats().hitRatio()).isEqualTo(0.5);
  }

  @Test
  void zeroKeepsNothingAndRemovesWhatWasThere() {
    var cache = cache(b -> b.maxEntries(1));
    cache.put("k", 1);
    cache.put("other", 1, Ttl.ZERO);
    assertThat(cache.put("k", 2, Ttl.ZERO)).isEqualTo(1);
    assertThat(cache.size()).isZero();
    assertThat(removals).containsExactly("k=1 REPLACED");
  }

  @Test
  void aTtlOfCenturiesSaturatesAndOthersStillExpire() {
    var cache = cache();
    cache.put("centuries", 1, Ttl.of(Duration.ofSeconds(Long.MAX_VALUE)));
    cache.put("decades", 2, Ttl.of(Duration.ofDays(36_500)));
    cache.put("usual", 3);
    pass(5);
    assertThat(cache.sweep()).isEqualTo(1);
    ticker.advance(Duration.ofDays(36_500));
    assertThat(cache.sweep()).isEqualTo(1);
    assertThat(cache.remainingTtl("centuries")).contains(Ttl.FOREVER);
  }

  @Test
  void readsPutOffIdlenessButNotTheTtl() {
    var cache = cache(b -> b.timeToIdle(Duration.ofMinutes(2)));
    cache.put("busy", 1);
    cache.put("idle", 2);
    for (int minute = 1; minute < 5; minute++) {
      pass(1);
      cache.remainingTtl("idle");
      assertThat(cache.sweep()).isEqualTo(minute == 2 ? 1 : 0);
      assertThat(cache.get("busy")).isEqualTo(1);
    }
    pass(1);
    assertThat(cache.get("busy")).isNull();
  }

  @Test
  void sweepFreesAllThatHasExpiredAndNothingElse() {
    var cache = cache(CacheBuilder::unbounded);
    IntStream.range(0, 6000).forEach(i -> cache.put(i, i, minutes(1 + i % 3 * 4)));
    pass(5);
    assertThat(cache.sweep()).isEqualTo(4000);
    assertThat(cache.size()).isEqualTo(2000);
    assertThat(cache.stats().sweeps()).isEqualTo(1);
  }

  @Test
  void aCollectedValueIsAMissAndIsFreedWithoutARead() {
    var cache = cache(b -> b.softValues(true));
    fill(cache, 0, 3);
    Invariants.collect(cache, 0);
    Invariants.collect(cache, 1);
    assertThat(cache.get(0)).isNull();
    cache.sweep();
    assertThat(removals).containsExactly("0=null COLLECTED", "1=null COLLECTED");
    assertThat(cache.get(2)).isEqualTo(2);
  }

  @Test
  void removeIfAndClearReportEachEntry() {
    var cache = cache();
    fill(cache, 0, 4);
    assertThat(cache.removeIf((key, value) -> (int) value % 2 == 0)).isEqualTo(2);
    assertThat(removals).containsExactlyInAnyOrder("0=0 REMOVED", "2=2 REMOVED");
    cache.clear();
    assertThat(cache.size()).isZero();
    assertThat(removals).hasSize(4);
  }

  @Test
  void removeIfTestsAValueThatReplacedTheOneItSaw() {
    var cache = cache();
    cache.put("k", "old");
    cache.removeIf((key, value) -> value.equals("old") && cache.put("k", "new") != null);
    assertThat(cache.get("k")).isEqualTo("new");
  }

  @Test
  void aListenerMayThrowAndMayUseTheCache() {
    var self = new AtomicReference<ExpiringCache<Object, Object>>();
    self.set(
        cache(
            b ->
                b.removalListener(
                    (key, value, cause) -> {
                      // From another thread, which would hang if the lock were held.
                      new Caller<>(() -> self.get().putIfAbsent("seen", key)).result();
                      throw new AssertionError("from the listener");
                    })));
    fill(self.get(), 0, 3);
    pass(5);
    assertThat(self.get().sweep()).isEqualTo(3);
    assertThat(self.get().get("seen")).isNotNull();
    assertThat(self.get().stats().listenerFailures()).isEqualTo(3);
  }

  @Test
  void staysWithinItsBound() {
    var cache = cache(b -> b.maxEntries(10));
    fill(cache, 0, 100);
    assertThat(cache.size()).isEqualTo(10);
    assertThat(cache.get(99)).isEqualTo(99);
    assertThat(cache.stats().removals(EVICTED)).isEqualTo(90);
  }

  @Test
  void keysWithOneHashCodeStayLogarithmic() {
    var cache = cache(b -> b.maxEntries(2000));
    AtomicLong comparisons = new AtomicLong();
    IntStream.range(0, 4000).forEach(i -> cache.get(new Colliding(i, comparisons), key -> i));
    assertThat(comparisons.get() / 4000).isLessThan(300);
  }

  @Test
  void racingThreadsLeaveItWholeAndWithinItsBound() {
    var cache = cache(b -> b.maxEntries(50).timeToIdle(Duration.ofMinutes(2)));
    Caller.inParallel(
        4,
        seed -> {
          Random random = new Random(seed);
          for (int i = 0; i < 10_000; i++) {
            int key = random.nextInt(120);
            switch (random.nextInt(12)) {
              case 0 -> cache.put(key, key, minutes(random.nextInt(8)));
              case 1 -> cache.remove(key);
              case 2 -> ticker.advance(Duration.ofSeconds(1));
              case 3 -> cache.sweep();
              case 4 -> assertThat(cache.size()).isLessThanOrEqualTo(50);
              default -> assertThat(cache.get(key, k -> k)).isEqualTo(key);
            }
          }
        });
    assertThat(cache.stats().puts()).isEqualTo(cache.size() + removals.size());
  }

  private record Colliding(int id, AtomicLong comparisons) implements Comparable<Colliding> {
    @Override
    public int hashCode() {
      return 1;
    }

    @Override
    public boolean equals(Object other) {
      return compareTo((Colliding) other) == 0;
    }

    @Override
    public int compareTo(Colliding other) {
      comparisons.incrementAndGet();
      return Integer.compare(id, other.id);
    }
  }
}
