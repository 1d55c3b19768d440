package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.openjdk.jol.info.GraphLayout;

class TagsTest extends CacheFixture {
  private static final List<String> RED = List.of("red");

  /** A value's words are its tags. */
  private ExpiringCache<Object, Object> tagged(
      UnaryOperator<CacheBuilder<Object, Object>> settings) {
    return cache(
        builder ->
            settings.apply(builder.tagger((key, value) -> List.of(value.toString().split(" ")))));
  }

  @Test
  void anEvictRemovesExactlyTheEntriesWithItsTag() {
    var cache = cache();
    List<String> odd = List.of("", "a\nb", "*", "\ud800", "\ud801", "A", "a");
    odd.forEach(tag -> cache.put(tag, 1, List.of(tag, "all")));
    cache.put("retagged", 1, List.of("all"));
    cache.put("retagged", 2, RED);
    cache.put("untagged", 1, List.of("all"));
    cache.put("untagged", 2);

    odd.forEach(tag -> assertThat(cache.removeByTag(tag)).as(tag).isEqualTo(1));

    assertThat(cache.removeByTag("all")).isZero();
    assertThat(cache.keys()).containsOnly("retagged", "untagged");
    assertThat(removals).contains("a=1 REMOVED");
  }

  @ParameterizedTest
  @CsvSource({
    "red, 0, false",
    "blue, 0, true",
    "red, 9000, false",
    "blue, 9000, true",
    "red, 50000, false"
  })
  void aTagEvictedDuringALoadDefeatsIt(String evicted, int others, boolean kept) {
    var cache = tagged(builder -> builder);

    cache.get(
        1,
        key -> {
          cache.removeByTag(evicted);
          IntStream.range(0, others).forEach(i -> cache.removeByTag("other" + i));
          return "red";
        });

    assertThat(cache.keys().contains(1)).isEqualTo(kept);
  }

  @Test
  void aCallerWhoComesAfterTheEvictDoesNotShareTheOldLoad() {
    var cache = tagged(builder -> builder);
    var source = new CompletableFuture<>();
    cache.getAsync(1, key -> source);
    var early = cache.getAsync(1, key -> CompletableFuture.completedFuture("never"));
    cache.removeByTag("red");
    var blocked = Caller.blocked(() -> cache.get(1, key -> "red new"));
    var late = cache.getAsync(1, key -> CompletableFuture.completedFuture("red new"));
    assertThat(late).as("loaded on its own thread").isDone();

    source.complete("red old");

    assertThat(List.of(early.join(), late.join(), blocked.result()))
        .containsExactly("red old", "red new", "red new");
  }

  @Test
  void aRefreshReplacesTheTagsAndAnEvictTakesTheStaleValue() {
    var cache =
        tagged(
            builder ->
                builder.refreshAfter(MINUTE, Runnable::run).staleIfError(Duration.ofHours(1)));
    cache.get(1, key -> "red");
    pass(2);
    cache.get(1, key -> "blue");
    assertThat(cache.removeByTag("red")).isZero();
    pass(10);

    cache.removeByTag("blue");

    assertThatThrownBy(() -> cache.get(1, key -> Integer.parseInt("down")))
        .isInstanceOf(NumberFormatException.class);
  }

  @Test
  void pastALimitTheValueIsReturnedButNotKept() {
    var cache = tagged(builder -> builder);
    for (int size : List.of(10_000, 10_001)) {
      String many =
          IntStream.range(0, size).mapToObj(i -> "t" + i).collect(Collectors.joining(" "));
      for (String value : List.of(many, "x".repeat(size))) {
        cache.clear();
        assertThat(cache.get(1, key -> value)).isEqualTo(value);
        assertThat(cache.size()).isEqualTo(size == 10_000 ? 1 : 0);
      }
    }
  }

  @Test
  void theIndexCountsTowardsMaxMemoryAndLeavesWithItsEntries() throws ReflectiveOperationException {
    var cache = cache(builder -> builder.maxMemory(100_000));
    cache.put(1, 1);
    long bare = cache.estimatedBytes().orElseThrow();
    cache.put(1, 1, RED);
    assertThat(cache.estimatedBytes().orElseThrow()).isGreaterThan(bare + 100);

    var plain = ExpiringCache.builder().maxEntries(10).build();
    for (int i = 0; i < 30_000; i++) {
      plain.put(i, i, List.of("own" + i));
      plain.removeByTag("absent" + i);
    }
    Object index = field(plain, "memory", "table", "tags");
    Object evicts = field(plain, "memory", "claims", "tagInvalidations", "latest");
    assertThat(GraphLayout.parseInstance(index, evicts).totalSize()).isBetween(1000L, 5000L);
  }

  private static Object field(Object root, String... path) throws ReflectiveOperationException {
    Object at = root;
    for (String name : path) {
      var field = at.getClass().getDeclaredField(name);
      field.setAccessible(true);
      at = field.get(at);
    }
    return at;
  }

  @Test
  void aRegistryReachesEveryCache() {
    try (CacheRegistry registry = CacheRegistry.builder().build()) {
      List.of("a", "b")
          .forEach(
              name ->
                  IntStream.range(0, 1000)
                      .forEach(
                          key ->
                              registry.getOrCreate(name).put(key, 1, key == 0 ? List.of() : RED)));

      assertThat(registry.removeByTag("red")).isEqualTo(1998);
      assertThat(registry.getOrCreate("b").keys()).containsOnly(0);
    }
  }

  @Test
  void racingLoadsNeverLeaveAValueFromBeforeAnEvict() {
    var cache = cache(builder -> builder.tagger((key, value) -> RED));
    AtomicInteger source = new AtomicInteger();
    Caller.inParallel(
        3,
        thread -> {
          for (int i = 0; i < 5000; i++) {
            int least = thread == 0 ? source.incrementAndGet() : 0;
            if (thread == 0) {
              cache.removeByTag("red");
            }
            assertThat((int) cache.get(i % 2, key -> source.get())).isGreaterThanOrEqualTo(least);
          }
        });
  }
}
