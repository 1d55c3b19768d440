package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.GraphLayout;

/** Tags take limited memory, and that memory is counted and freed. */
class TagLimitsTest extends CacheFixture {
  private static List<String> tags(int count) {
    return IntStream.range(0, count).mapToObj(i -> "tag" + i).toList();
  }

  @Test
  void theLimitsHoldInACacheWithoutATagger() {
    var cache = cache();

    cache.put(1, 1, tags(10_000));
    cache.put(2, 2, tags(10_001));

    assertThat(cache.keys()).containsOnly(1);
  }

  @Test
  void everyTagCountsTowardsMaxMemory() {
    var cache = cache(builder -> builder.maxMemory(1 << 20));

    cache.put(1, 1, tags(1000));

    assertThat(cache.estimatedBytes().orElseThrow()).isGreaterThan(100_000);
  }

  @Test
  void theIndexShrinksWhenItsEntriesHaveGone() {
    var cache = cache();
    IntStream.range(0, 5000).forEach(key -> cache.put(key, key, List.of("tag" + key)));

    cache.clear();

    Object index = Invariants.field(cache, "memory", "table", "tags");
    assertThat(GraphLayout.parseInstance(index).totalSize()).isLessThan(5000);
  }

  /** Otherwise a load that hangs would keep every later invalidation in memory. */
  @Test
  void aLoadThatOutlastsTooManyInvalidationsIsNotSaved() {
    var cache = cache(builder -> builder.tagger((key, value) -> List.of("own")));

    cache.get(
        1,
        key -> {
          tags(20_001).forEach(cache::removeByTag);
          return 1;
        });

    assertThat(cache.keys()).isEmpty();
  }
}
