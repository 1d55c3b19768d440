package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** LFU beside its definition, for long enough that counts reach their limit and are halved. */
class LfuAgeingTest extends CacheFixture {
  private final Map<Integer, Integer> counts = new HashMap<>();
  private final List<Integer> nextToGo = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(ints = {5, 60})
  void evictsWhatTheDefinitionNames(int bound) {
    var cache = cache(b -> b.eviction(Eviction.LFU).maxEntries(bound));
    Random random = new Random(bound);
    for (int use = 1; use <= 12_000; use++) {
      Integer key =
          random.nextBoolean() ? use / 2000 : (int) Math.pow(2 * bound, random.nextDouble());
      assertThat(cache.putIfAbsent(key, key) != null)
          .as("use %d", use)
          .isEqualTo(counts.containsKey(key));
      if (counts.containsKey(key)) {
        cache.get(key);
      } else if (counts.size() == bound) {
        counts.remove(nextToGo.remove(0));
      }
      counts.merge(key, 1, (count, one) -> Math.min(255, count + one));
      nextToGo.remove(key);
      nextToGo.add(key);
      // A stable sort, so entries with equal counts keep their order.
      nextToGo.sort(Comparator.comparing(counts::get));
      if (use % Math.max(256, 10 * bound) == 0) {
        counts.replaceAll((each, count) -> Math.max(1, count / 2));
      }
    }
  }
}
