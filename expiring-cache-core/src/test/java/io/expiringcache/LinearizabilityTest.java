package io.expiringcache;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.expiringcache.internal.support.WriteLock;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.Validate;
import org.junit.jupiter.api.Tag;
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
    eviction = policy;
    bound = maxEntries;
    new ModelCheckingOptions()
        .iterations(2 * EFFORT)
        .invocationsPerIteration(30 * EFFORT)
        // A bounded spin that touches no state, but is longer than Lincheck's idea of a hang.
        .addGuarantee(forClasses(WriteLock.class.getName()).methods("spin").ignore())
        .threads(2)
        .actorsPerThread(3)
        .actorsBefore(3)
        .actorsAfter(2)
        .sequentialSpecification(PlainMap.class)
        .check(Subject.class);
  }

  /** A cache that evicts may miss where the map hits. Whatever it does return must be the map's. */
  record Answer(Integer value, boolean mayHaveBeenEvicted) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Answer that
          && (mayHaveBeenEvicted || that.mayHaveBeenEvicted || Objects.equals(value, that.value));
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

    private Answer answer(Integer value) {
      return new Answer(value, value == null && bound < 3);
    }

    @Operation
    public Answer get(@Param(name = "key") int key) {
      return answer(cache.get(key));
    }

    @Operation
    public Answer put(@Param(name = "key") int key, int value) {
      return answer(cache.put(key, value));
    }

    @Operation
    public Answer remove(@Param(name = "key") int key) {
      return answer(cache.remove(key));
    }

    /** After an eviction it would write where the map does not. */
    @Operation
    public Answer putIfAbsent(@Param(name = "key") int key, int value) {
      return bound < 3 ? put(key, value) : answer(cache.putIfAbsent(key, value));
    }

    @Operation
    public Answer add(@Param(name = "key") int key, int value) {
      return bound < 3
          ? put(key, value)
          : answer(cache.compute(key, (k, old) -> old == null ? value : old + value));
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

  public static class PlainMap {
    private final Map<Integer, Integer> map = new HashMap<>();

    public Answer get(int key) {
      return new Answer(map.get(key), false);
    }

    public Answer put(int key, int value) {
      return new Answer(map.put(key, value), false);
    }

    public Answer remove(int key) {
      return new Answer(map.remove(key), false);
    }

    public Answer putIfAbsent(int key, int value) {
      return bound < 3 ? put(key, value) : new Answer(map.putIfAbsent(key, value), false);
    }

    public Answer add(int key, int value) {
      return bound < 3 ? put(key, value) : new Answer(map.merge(key, value, Integer::sum), false);
    }
  }
}
