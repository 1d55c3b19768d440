package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ComputeTest extends CacheFixture {
  private static Object increment(Object key, Object count) {
    return count == null ? 1 : (int) count + 1;
  }

  @Test
  void racingCountsAreAtomicAndEachFunctionRunsOnce() {
    var cache = cache();
    AtomicInteger calls = new AtomicInteger();

    Caller.inParallel(
        4,
        thread ->
            IntStream.range(0, 2000)
                .forEach(
                    i ->
                        cache.compute(
                            1, (key, count) -> increment(calls.incrementAndGet(), count))));

    assertThat(List.of(cache.get(1), calls.get())).containsOnly(8000);
  }

  @Test
  void aComputeBlocksNothingAndRunsAgainAfterAWriteMeanwhile() {
    var cache = cache();
    var release = new CompletableFuture<>();
    var slow =
        Caller.blocked(() -> cache.compute(1, (key, count) -> increment(release.join(), count)));

    assertThat(cache.compute(2, ComputeTest::increment)).isEqualTo(1);
    cache.get(1, key -> 10);
    release.complete(true);

    assertThat(slow.result()).isEqualTo(11);
  }

  @Test
  void aComputeRestartsTheTtlKeepsTheTagsAndRemovesForNull() {
    var cache = cache();
    List.of(1, 2, 3).forEach(key -> cache.put(key, 1, List.of("red")));
    pass(4);
    cache.compute(1, ComputeTest::increment);
    cache.compute(2, (key, count) -> null);
    assertThat(cache.keys()).containsOnly(1, 3);
    pass(4);

    assertThat(cache.keys()).containsOnly(1);
    assertThat(cache.compute(3, ComputeTest::increment)).isEqualTo(1);
    assertThat(cache.removeByTag("red")).isEqualTo(1);
  }

  @Test
  void aLoadAfterTheEntryExpiredRunsItAgainAndATaggersOldTagsGo() {
    var cache = cache(builder -> builder.tagger((key, count) -> List.of("count " + count)));
    cache.put(1, 1);

    cache.compute(
        1,
        (key, count) -> {
          pass(count.equals(1) ? 6 : 0);
          cache.get(1, k -> 10);
          return increment(key, count);
        });

    assertThat(cache.removeByTag("count 10")).isZero();
    assertThat(cache.get(1)).isEqualTo(11);
  }

  @Test
  void noResultStemsFromAValueThatATagEvictHasRemoved() {
    var cache = ExpiringCache.builder().build();
    for (int round = 0; round < 500; round++) {
      cache.put(1, 1_000_000, List.of("red"));
      Caller.inParallel(
          2,
          thread -> {
            for (int i = 0; i < 20; i++) {
              if (thread == 0) {
                cache.compute(1, ComputeTest::increment);
              } else if (i == 0) {
                cache.removeByTag("red");
              }
            }
          });
      assertThat((int) cache.compute(1, ComputeTest::increment)).isLessThan(100);
    }
  }

  @Test
  void aFunctionThatFailsOrUsesItsOwnKeyIsAnErrorAndNoHang() {
    var cache = cache();
    cache.put(1, 1);

    assertThatThrownBy(
            () -> cache.compute(1, (key, count) -> cache.compute(1, ComputeTest::increment)))
        .hasMessageContaining("computes its own key");
    assertThat(cache.get(1)).isEqualTo(1);
    assertThatThrownBy(() -> cache.compute(1, (key, count) -> cache.put(1, 2)))
        .hasMessageContaining("must not write that key");
  }
}
