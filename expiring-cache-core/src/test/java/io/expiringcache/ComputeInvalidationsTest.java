package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A compute beside an invalidation of many keys, which removes them one by one. */
class ComputeInvalidationsTest extends HungLoadFixture {
  /** Every look-up of it is a point at which a schedule can stop. */
  private record Key(int id) {
    @Override
    public int hashCode() {
      Schedule.step();
      return id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Key that && id == that.id;
    }
  }

  private static Object increment(Object key, Object count) {
    return count == null ? 1 : (int) count + 1;
  }

  @ParameterizedTest
  @ValueSource(strings = {"clear", "removeIf", "removeByPrefix"})
  void noResultIsBuiltOnAValueThatWasRemoved(String invalidation) {
    for (Key computed : List.of(new Key(1), new Key(2))) {
      Schedule.explore(
          schedule -> {
            var cache =
                ExpiringCache.builder()
                    .keyParts(key -> List.of("all", key))
                    .removalListener((key, value, cause) -> Schedule.step())
                    .build();
            cache.put(new Key(1), 100);
            cache.put(new Key(2), 100);

            schedule.race(
                () -> cache.compute(computed, ComputeInvalidationsTest::increment),
                () -> {
                  switch (invalidation) {
                    case "clear" -> cache.clear();
                    case "removeIf" -> cache.removeIf((key, value) -> true);
                    default -> cache.removeByPrefix("all");
                  }
                });

            assertThat(cache.get(computed)).isIn(null, 1);
          });
    }
  }

  /** Each of its entries has the tag "red". The action runs amid the first removal. */
  private ExpiringCache<Object, Object> taggedCache(
      Consumer<ExpiringCache<Object, Object>> action) {
    var self = new AtomicReference<ExpiringCache<Object, Object>>();
    var first = new AtomicBoolean(true);
    self.set(
        cache(
            builder ->
                builder
                    .tagger((key, value) -> List.of("red"))
                    .removalListener(
                        (key, value, cause) -> {
                          if (first.getAndSet(false)) {
                            action.accept(self.get());
                          }
                        })));
    return self.get();
  }

  @ParameterizedTest
  @CsvSource({"new, false", "999, false", "new, true", "999, true"})
  void aComputeThatAListenerWaitsForEndsDuringItsTagsInvalidation(String name, boolean elsewhere) {
    Object key = name.equals("new") ? name : Integer.valueOf(name);
    var calls = new AtomicInteger();
    var result = new AtomicReference<>();
    var cache =
        taggedCache(
            self ->
                result.set(
                    soon(
                        CompletableFuture.supplyAsync(
                            () -> self.compute(key, (k, old) -> -calls.incrementAndGet()),
                            elsewhere ? background : Runnable::run))));
    fill(cache, 0, 1000);

    cache.removeByTag("red");

    assertThat(result.get()).isEqualTo(-1);
    assertThat(cache.keys()).isEmpty();
  }

  @Test
  void aComputeOnAnotherThreadIsSavedOnceItsTagsInvalidationHasEnded() {
    var calls = new AtomicInteger();
    var computing = new AtomicReference<Caller<Object>>();
    var cache =
        taggedCache(
            self -> {
              var caller =
                  new Caller<>(() -> self.compute("new", (k, old) -> calls.incrementAndGet()));
              computing.set(caller);
              eventually(
                  "it waits or ends",
                  () ->
                      caller.thread.getState() == Thread.State.TIMED_WAITING
                          || !caller.thread.isAlive());
            });
    cache.put(1, 1);

    cache.removeByTag("red");

    assertThat(computing.get().result()).isEqualTo(2);
    assertThat(cache.get("new")).isEqualTo(2);
  }
}
