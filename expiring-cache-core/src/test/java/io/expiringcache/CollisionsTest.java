package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CollisionsTest extends CacheFixture {
  private record Key(int id, int hash) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Key that && id == that.id;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** From keys that all collide, and so overflow their chain, to keys that seldom do. */
  @ParameterizedTest
  @ValueSource(ints = {1, 20, 200})
  void keysThatShareAHashBehaveAsInAMap(int hashes) {
    var cache = cache();
    Map<Object, Object> map = new HashMap<>();
    Random random = new Random(hashes);
    for (int step = 1; step <= 3000; step++) {
      int id = random.nextInt(150);
      Key key = new Key(id, id % hashes * 0x9E3779B9);
      switch (random.nextInt(4)) {
        case 0 -> assertThat(cache.remove(key)).isEqualTo(map.remove(key));
        case 1 -> assertThat(cache.get(key)).isEqualTo(map.get(key));
        default -> assertThat(cache.put(key, step)).isEqualTo(map.put(key, step));
      }
      if (step % 500 == 0) {
        cache.removeIf((each, value) -> (int) value % 2 == 0);
        map.values().removeIf(value -> (int) value % 2 == 0);
        assertThat(cache.size()).isEqualTo(map.size());
      }
    }
  }

  @Test
  void theTableGrowsWithItsEntriesAndOnlyLongChainsOverflow() {
    var cache = cache();
    new Random(1).longs(3000).forEach(key -> cache.put(key, key));
    Map<?, ?> overflow = Invariants.field(cache, "memory", "map", "overflow");

    assertThat(Invariants.<Object[]>field(cache, "memory", "map", "buckets")).hasSize(8192);
    assertThat(overflow).isEmpty();
    IntStream.range(0, 100).forEach(id -> cache.put(new Key(id, 7), id));
    assertThat(overflow).hasSizeGreaterThan(90);
  }
}
