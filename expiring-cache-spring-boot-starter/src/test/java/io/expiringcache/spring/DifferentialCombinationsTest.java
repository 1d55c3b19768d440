package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ExpiringCache;
import io.expiringcache.spring.CombinationRun.Call;
import io.expiringcache.spring.CombinationRun.Ending;
import io.expiringcache.spring.Signature.Yield;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.core.SpringVersion;

/**
 * Generated combinations of operations, on every kind of method, do what they do in stock Spring,
 * with and without the fast path. Each runs cold on every method, and warm on one of them. {@code
 * -Ddifferential.seed=N} generates others.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DifferentialCombinationsTest {
  private static final long SEED = Long.getLong("differential.seed", 1);
  private static final int COLD_CALLS = 8;

  /** Enough for an expression to be compiled, even if only every other call evaluates it. */
  private static final int WARM_CALLS = 250;

  private static final boolean SPRING_6 = SpringVersion.getVersion().startsWith("6.");

  private final List<Combination> combinations = Combination.generate(SEED);
  private final CombinationRun spring = CombinationRun.stockSpring();
  private final CombinationRun fast = CombinationRun.starter(true);
  private final CombinationRun slow = CombinationRun.starter(false);

  @BeforeAll
  void theStarterServesItsTwoApplications() {
    assertThat(List.of(fast.nativeCache("a"), slow.nativeCache("a")))
        .hasOnlyElementsOfType(ExpiringCache.class);
  }

  @AfterAll
  void close() {
    Stream.of(spring, fast, slow).forEach(CombinationRun::close);
  }

  @ParameterizedTest
  @EnumSource
  void agreesWithStockSpring(Signature signature) {
    compare(
        signature,
        signature,
        combinations.stream()
            .filter(each -> !isAsynchronousWithSeveralCaches(each, signature))
            .toList());
  }

  /**
   * A deliberate difference. Spring keeps only the last of an asynchronous method's saves, and
   * reads no cache after a late miss. The starter reads and fills them all, just as Spring does for
   * a synchronous method, so that is what it is compared with.
   */
  @ParameterizedTest
  @MethodSource("asynchronous")
  void anAsynchronousMethodUsesAllItsCaches(Signature signature) {
    compare(
        signature,
        signature.synchronous(),
        combinations.stream()
            .filter(each -> isAsynchronousWithSeveralCaches(each, signature))
            // In a put's condition, Spring's #result is the future or publisher, not its value.
            .filter(
                each ->
                    each.saves()
                        .filter(CachePutOperation.class::isInstance)
                        .noneMatch(put -> put.getCondition().contains("#result")))
            .toList());
  }

  /** No hit can be returned as the application's own class of future. */
  Stream<Signature> asynchronous() {
    return Stream.of(Signature.values())
        .filter(each -> each.yields != Yield.AT_ONCE && each != Signature.SUBCLASS);
  }

  private static boolean isAsynchronousWithSeveralCaches(
      Combination combination, Signature signature) {
    return signature.yields != Yield.AT_ONCE
        && !combination.isSync()
        && (combination.saves().count() > 1
            || combination
                .saves()
                .map(CacheOperation::getCacheNames)
                .anyMatch(names -> names.size() > 1));
  }

  private void compare(Signature signature, Signature model, List<Combination> chosen) {
    List<String> differences = new ArrayList<>();
    int compared = 0;
    for (Combination combination : chosen) {
      if (differences.size() < 2 && !isLeftOut(combination, signature)) {
        compared += compare(signature, model, combination, differences);
      }
    }
    assertThat(differences).isEmpty();
    assertThat(compared).isGreaterThan(chosen.size());
  }

  /** Stops at the first difference, and returns how many calls agreed. */
  private int compare(
      Signature signature, Signature model, Combination combination, List<String> differences) {
    int index = combinations.indexOf(combination);
    Random random = new Random(SEED + 100L * index + signature.ordinal());
    boolean warm = index % Signature.values().length == signature.ordinal();
    int calls = warm ? WARM_CALLS : COLD_CALLS;
    List<CombinationRun> all = List.of(spring, fast, slow);
    for (int step = 0; step < calls; step++) {
      Call call = call(random, signature, combination, "v" + step);
      if (step % COLD_CALLS == 0) {
        all.forEach(CombinationRun::reset);
      }
      if (random.nextInt(4) == 0) {
        Object value = value(signature, combination, "filled");
        all.forEach(run -> run.fill(call.id(), value));
      }
      List<String> expected = spring.observe(combination, model, call);
      if (expected.stream().anyMatch(event -> isNothingToImitate(event, combination))) {
        return step;
      }
      for (CombinationRun ours : List.of(fast, slow)) {
        List<String> actual = ours.observe(combination, signature, call);
        if (!actual.equals(expected)) {
          differences.add(
              "%n%s%n  step %d, fast path %s, %s%n  Spring:  %s%n  starter: %s"
                  .formatted(combination, step, ours == fast, call, expected, actual));
          return step;
        }
      }
    }
    return calls;
  }

  /**
   * Spring casts some results to a type that they do not have, and lets its own wrapper of a
   * failure escape after a late miss. A stream of items never ends if saving it fails. With sync, a
   * cache's failure that was handled is thrown in place of the method's.
   */
  private static boolean isNothingToImitate(String event, Combination combination) {
    return event.contains("ClassCastException")
        || event.contains("ThrowableWrapper")
        || event.equals(CombinationRun.NEVER_ENDED)
        || (combination.lenient() && event.endsWith("Failure: get"));
  }

  private static boolean isLeftOut(Combination combination, Signature signature) {
    return cutsItemsShort(combination, signature)
        && (combination.saves().findAny().isPresent()
            || combination
                .evictsAfterwards()
                .anyMatch(each -> each.toString().contains("#result")));
  }

  /**
   * Spring 6 evicts at the first of many items, with that as #result and before it saves. It drops
   * the other items.
   */
  private static boolean cutsItemsShort(Combination combination, Signature signature) {
    return SPRING_6
        && signature.yields == Yield.MANY
        && combination.evictsAfterwards().findAny().isPresent();
  }

  private static Call call(
      Random random, Signature signature, Combination combination, String text) {
    Integer id = random.nextInt(8) == 0 ? null : (Integer) random.nextInt(3);
    Object value = value(signature, combination, random.nextInt(5) == 0 ? null : text);
    Ending ending = random.nextInt(4) > 0 ? Ending.RETURNS : Ending.values()[random.nextInt(3)];
    return new Call(id, value, ending, random.nextBoolean());
  }

  /** The nearest to the text that such a method can yield. */
  private static Object value(Signature signature, Combination combination, String text) {
    return switch (signature.yields) {
      case NONE -> null;
      case ONE -> String.valueOf(text);
      case MANY ->
          text == null
              ? List.of()
              : cutsItemsShort(combination, signature) ? List.of(text) : List.of(text, "more");
      default -> signature == Signature.VOID ? null : text;
    };
  }
}
