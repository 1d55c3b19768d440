package io.expiringcache;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.expiringcache.internal.support.WriteLock;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.Validate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Lincheck's model checker runs generated operations in many interleavings, against a plain map.
 */
@Tag("slow")
@Timeout(3600)
class LinearizabilityTest {
  static final int EFFORT = Integer.getInteger("lincheck.effort", 1);

  // Lincheck makes its own instances, through a constructor without parameters.
  private static Eviction eviction;
  private static int bound;
  private static int keys;

  /** With a bound of 3 nothing is evicted, so no miss is excused. */
  static Stream<Arguments> caches() {
    return Stream.of(Eviction.values())
        .flatMap(
            policy ->
                IntStream.rangeClosed(1, 3)
                    .filter(
                        size ->
                            EFFORT > 1 || size == 2 || (size == 3 && policy == Eviction.ADAPTIVE))
                    .mapToObj(size -> Arguments.of(policy, size)));
  }

  @ParameterizedTest
  @MethodSource("caches")
  void operationsOnThreeKeysAreLinearizable(Eviction policy, int maxEntries) {
    check(policy, maxEntries, 3);
  }

  /** A clear is atomic for each key but not as a whole, so only one key can show it. */
  @Test
  void aClearIsLinearizableWithTheOperationsOnOneKey() {
    check(Eviction.ADAPTIVE, 3, 1);
  }

  private static void check(Eviction policy, int maxEntries, int keyCount) {
    eviction = policy;
    bound = maxEntries;
    keys = keyCount;
    new ModelCheckingOptions()
        .iterations(2 * EFFORT)
        .invocationsPerIteration(30 * EFFORT)
        // A bounded spin that touches no state, but is longer than Lincheck's idea of a hang.
        .addGuarantee(forClasses(WriteLock.class.getName()).methods("spin").ignore())
        // A clear walks the 512 bins of the claims, and by default 50 turns count as a hang.
        .loopBound(1000)
        .threads(2)
        .actorsPerThread(3)
        .actorsBefore(3)
        .actorsAfter(2)
        .sequentialSpecification(PlainMap.class)
        .check(Subject.class);
  }

  private static int key(int generated) {
    return Math.min(generated, keys);
  }

  /** The cache's one answer, or all that the map allows. They match if they have one in common. */
  record Answer(Set<Integer> values) {
    static Answer of(Integer value) {
      return new Answer(Collections.singleton(value));
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Answer that && !Collections.disjoint(values, that.values);
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }

  @Param(name = "key", gen = IntGen.class, conf = "1:3")
  @Param(name = "value", gen = IntGen.class, conf = "1:99")
  public static class Subject {
    private final ExpiringCache<Integer, Integer> cache =
        ExpiringCache.<Integer, Integer>builder()
            .eviction(eviction)
            .maxEntries(bound)
            .ticker(() -> 0)
            .build();

    @Operation
    public Answer get(@Param(name = "key") int key) {
      return Answer.of(cache.get(key(key)));
    }

    @Operation
    public Answer put(@Param(name = "key") int key, @Param(name = "value") int value) {
      return Answer.of(cache.put(key(key), value));
    }

    @Operation
    public Answer remove(@Param(name = "key") int key) {
      return Answer.of(cache.remove(key(key)));
    }

    @Operation
    public Answer putIfAbsent(@Param(name = "key") int key, @Param(name = "value") int value) {
      return Answer.of(cache.putIfAbsent(key(key), value));
    }

    @Operation
    public Answer add(@Param(name = "key") int key, @Param(name = "value") int value) {
      return Answer.of(cache.compute(key(key), (k, old) -> old == null ? value : old + value));
    }

    /** Among several keys, a prefix takes the path of a clear to one of them. */
    @Operation
    public void clear(@Param(name = "key") int key) {
      if (keys == 1) {
        cache.clear();
      } else {
        cache.removeByPrefix(key);
      }
    }

    @Validate
    public void isWhole() {
      long live = 0;
      for (int key = 1; key <= 3; key++) {
        live += cache.remainingTtl(key).isPresent() ? 1 : 0;
      }
      if (live != cache.size() || live > bound) {
        throw new IllegalStateException(
            "The cache holds " + live + " entries, and counts " + cache.size());
      }
    }
  }

  /**
   * Holds every value that a key may have. That is one, unless the cache evicts: then any operation
   * may find the key absent, and {@code putIfAbsent} and {@code compute} have several outcomes.
   */
  public static class PlainMap {
    private final Map<Integer, Set<Integer>> map = new HashMap<>();

    private Answer update(int key, UnaryOperator<Integer> change) {
      Set<Integer> before = new HashSet<>(map.getOrDefault(key(key), Collections.singleton(null)));
      if (bound < keys) {
        before.add(null);
      }
      map.put(key(key), before.stream().map(change).collect(Collectors.toSet()));
      return new Answer(before);
    }

    public Answer get(int key) {
      return update(key, old -> old);
    }

    public Answer put(int key, int value) {
      return update(key, old -> value);
    }

    public Answer remove(int key) {
      return update(key, old -> null);
    }

    public Answer putIfAbsent(int key, int value) {
      return update(key, old -> old == null ? value : old);
    }

    public Answer add(int key, int value) {
      update(key, old -> old == null ? value : old + value);
      return new Answer(map.get(key(key)));
    }

    public void clear(int key) {
      remove(key);
    }
  }
}
