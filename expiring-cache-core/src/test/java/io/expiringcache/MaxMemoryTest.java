package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.expiringcache.internal.spi.ManagedCache;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One cache's own limit in bytes. */
class MaxMemoryTest extends CacheFixture {
  private static long bytes(ExpiringCache<?, ?> cache) {
    return cache.estimatedBytes().orElseThrow();
  }

  @Test
  void takesThePlaceOfTheDefaultBoundOnEntries() {
    var roomy = cache(builder -> builder.maxMemory(10_000_000));
    var both = cache(builder -> builder.maxEntries(50).maxMemory(10_000_000));
    fill(roomy, 0, 12_000);
    fill(both, 0, 100);

    assertThat(roomy.size()).isEqualTo(12_000);
    assertThat(bytes(roomy) / 12_000).isBetween(100L, 200L);
    assertThat(both.size()).isEqualTo(50);
    assertThat(cache().estimatedBytes()).isEmpty();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder().maxMemory(0))
        .withMessage("maxMemory must be at least 1 byte, but is 0");
  }

  @Test
  void aValueThatAloneExceedsItIsReturnedAndCountedAndOutdatesTheOldOne() {
    var cache = cache(builder -> builder.maxMemory(10_000));
    byte[] large = new byte[10_000];
    cache.put("other", 1);
    cache.put("k", 2);

    assertThat(cache.put("k", large)).isEqualTo(2);
    assertThat(cache.get("k")).isNull();
    assertThat(cache.get("k", key -> large)).isSameAs(large);
    assertThat(cache.putIfAbsent("k", large)).isNull();
    assertThat(cache.stats().oversizedEntries()).isEqualTo(3);
    assertThat(removals).containsExactly("k=2 REPLACED");
    assertThat(cache.size()).isOne();
  }

  @Test
  void anOversizedPutStillDefeatsARunningLoad() {
    var cache = cache(builder -> builder.maxMemory(10_000));
    var source = new CompletableFuture<>();
    cache.getAsync("k", key -> source);

    cache.put("k", new byte[10_000]);
    source.complete("outdated");

    assertThat(cache.get("k")).isNull();
  }

  @Test
  void theWeigherRunsUnderNoLockAndItsFailureCostsOnlyTheEntry() {
    var self = new AtomicReference<ExpiringCache<Object, Object>>();
    var cache =
        cache(
            builder ->
                builder
                    .maxMemory(10_000)
                    .weigher(
                        (key, value) ->
                            new Caller<>(self.get()::size).result() * 0 + (Long) value));
    self.set(cache);

    cache.put("k", 5000L);
    assertThat(bytes(cache)).isBetween(5050L, 5200L);
    for (Object unweighable : List.of("not a number", -1L, Long.MAX_VALUE, Long.MAX_VALUE - 1)) {
      cache.put("k", 0L);
      assertThat(cache.put("k", unweighable)).isEqualTo(0L);
      assertThat(cache.get("k", key -> unweighable)).isEqualTo(unweighable);
      assertThat(bytes(cache)).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aLargeValueEvictsInManyBatchesButNeverTheEntryThatItReplaces(Eviction policy) {
    var cache = cache(builder -> builder.maxMemory(200_000).eviction(policy));
    fill(cache, 0, 3000);
    Object oldest =
        IntStream.range(0, 3000).filter(k -> cache.remainingTtl(k).isPresent()).min().orElseThrow();
    removals.clear();

    assertThat(cache.put(oldest, new byte[199_800])).isEqualTo(oldest);

    assertThat(cache.size()).isOne();
    assertThat(removals)
        .hasSizeGreaterThan(1000)
        .last()
        .isEqualTo(oldest + "=" + oldest + " REPLACED");
  }

  @Test
  void everyKindOfEntryKeepsItsWeightAndItsLifetime() {
    List<UnaryOperator<CacheBuilder<Object, Object>>> kinds =
        List.of(
            builder -> builder.ttl(MINUTE),
            builder -> builder.ttl(MINUTE).sweepStrategy(SweepStrategy.sampled()),
            builder -> builder.timeToIdle(MINUTE),
            builder -> builder.ttl(MINUTE).refreshAfter(Duration.ofSeconds(1), Runnable::run),
            builder -> builder.ttl(MINUTE).softValues(true));
    for (var kind : kinds) {
      var cache = cache(builder -> kind.apply(builder).maxMemory(100_000));
      // Puts in quick succession make an entry that is overwritten in place, if the size is equal.
      for (int size : new int[] {1000, 1000, 1000, 9000, 2000, 2000}) {
        cache.put("k", new byte[size]);
        assertThat(bytes(cache)).isBetween(size + 100L, size + 400L);
      }
      ticker.advance(Duration.ofSeconds(59));
      assertThat(cache.remainingTtl("k")).contains(Ttl.of(Duration.ofSeconds(1)));
      pass(1);
      cache.sweep();
      assertThat(bytes(cache)).isZero();
    }
    var endless = cache(builder -> builder.ttl(Ttl.FOREVER).maxMemory(100_000));
    endless.put("k", new byte[1000]);
    assertThat(bytes(endless)).isGreaterThan(1100);
    assertThat(endless.remainingTtl("k")).contains(Ttl.FOREVER);
  }

  @Test
  void theDefaultPolicyDoesAsWellInBytesAsInEntriesAndThroughAResize() {
    var cache = cache(builder -> builder.maxMemory(1_000_000).weigher((key, value) -> 900));
    LongSupplier loop =
        () -> {
          long before = cache.stats().hits();
          IntStream.range(0, 15_000).forEach(i -> cache.get(i % 1500, key -> key));
          return (cache.stats().hits() - before) / 150;
        };
    loop.getAsLong();
    assertThat(loop.getAsLong()).isGreaterThan(62);

    ManagedCache.of(cache).setMaxMemory(500_000);
    assertThat(bytes(cache)).isBetween(498_000L, 500_000L);
    assertThat(loop.getAsLong()).isGreaterThan(29);

    ManagedCache.of(cache).setMaxMemory(1_300_000);
    loop.getAsLong();
    assertThat(loop.getAsLong()).isGreaterThan(80);
  }

  @Test
  void theHashTableShrinksWithTheCacheAndReadersMissNoKeyMeanwhile() {
    var cache = ExpiringCache.builder().maxMemory(Long.MAX_VALUE).build();
    List<Long> keys = new Random(1).longs(100).boxed().toList();
    keys.forEach(key -> cache.put(key, "resident"));
    var writer =
        new Caller<>(
            Executors.callable(
                () -> {
                  for (int round = 0; round < 20; round++) {
                    new Random(round).ints(5000).forEach(key -> cache.put(key, key));
                    new Random(round).ints(5000).forEach(cache::remove);
                  }
                }));
    do {
      assertThat(keys).allMatch(key -> cache.get(key) != null);
      List<Object> seen = new ArrayList<>();
      cache.removeIf((key, value) -> key instanceof Long && !seen.add(key));
      assertThat(seen).hasSize(100).doesNotHaveDuplicates();
    } while (writer.thread.isAlive());
    writer.result();

    assertThat(Invariants.<Object[]>field(cache, "memory", "map", "buckets"))
        .hasSizeLessThanOrEqualTo(1024);
    Invariants.check(cache);
  }
}
