package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import io.expiringcache.CacheBuilder;
import io.expiringcache.CacheRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A removal listener runs while the invalidation that called it is unfinished. */
class DiskWritesDuringInvalidationTest extends DiskFixture {
  private final AtomicReference<Runnable> onRemoval = new AtomicReference<>();
  private final List<Object> answers = new CopyOnWriteArrayList<>();

  private CacheBuilder<Object, Object> tagged(CacheBuilder<Object, Object> builder) {
    return builder
        .tagger((key, value) -> List.of("red"))
        .removalListener(
            (key, value, cause) -> {
              Runnable action = onRemoval.getAndSet(null);
              if (action != null) {
                action.run();
              }
            });
  }

  private void during(Runnable invalidation, boolean elsewhere, Runnable action) {
    Executor executor = elsewhere ? task -> new Thread(task).start() : Runnable::run;
    onRemoval.set(() -> CompletableFuture.runAsync(action, executor).join());
    assertTimeoutPreemptively(Duration.ofSeconds(5), invalidation::run);
  }

  @ParameterizedTest
  @CsvSource({"old, false", "new, false", "old, true", "new, true"})
  void theFirstPutIfAbsentWinsDuringItsTagsInvalidation(String key, boolean elsewhere) {
    restart(this::tagged);
    cache.put("old", "invalidated");

    during(
        () -> cache.removeByTag("red"),
        elsewhere,
        () -> {
          answers.add(cache.putIfAbsent(key, "first"));
          answers.add(cache.putIfAbsent(key, "second"));
        });

    assertThat(answers).containsExactly(null, "first");
    assertThat(cache.get(key)).isEqualTo("first");
    cache.removeByTag("red");
    assertThat(cache.get(key)).isNull();
  }

  @Test
  void putIfAbsentAndComputeEndWhileARegistryInvalidatesTheirTag() {
    restart();
    try (var registry =
        CacheRegistry.builder()
            .eachCache((name, builder) -> tagged(builder).store(store))
            .build()) {
      registry.getOrCreate("b").put("old", "invalidated");
      var other = registry.getOrCreate("c");

      during(
          () -> registry.removeByTag("red"),
          false,
          () -> {
            answers.add(other.putIfAbsent("put", "first"));
            answers.add(other.compute("computed", (key, old) -> "result"));
          });

      assertThat(answers).containsExactly(null, "result");
    }
  }

  @Test
  void aComputeDuringAClearLeavesNothingInTheStoreThatIsBuiltOnAClearedValue() {
    restart(this::tagged);
    List<String> keys = List.of("a", "b");
    keys.forEach(key -> cache.put(key, 100));

    during(
        cache::clear,
        false,
        () -> keys.forEach(key -> cache.compute(key, (k, old) -> old == null ? 1 : (int) old + 1)));

    keys.forEach(key -> assertThat(cache.get(key)).isIn(null, 1));
  }
}
