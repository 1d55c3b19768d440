package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Entries that the invalidation of a tag could overlook. */
class TagInvalidationTest extends CacheFixture {
  /** A value is its own tag. */
  private static CacheBuilder<Object, Object> tagged(CacheBuilder<Object, Object> builder) {
    return builder.tagger((key, value) -> List.of(value.toString()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"given", "own"})
  void anEntryHasTheCallersTagsAndTheTaggers(String tag) {
    var cache = cache(TagInvalidationTest::tagged);
    cache.put(1, "own", List.of("given"));

    assertThat(cache.removeByTag(tag)).isEqualTo(1);
  }

  @Test
  void aTagThatIsTooLongCostsTheEntryWhoeverGaveIt() {
    var cache = cache(TagInvalidationTest::tagged);
    String tooLong = "x".repeat(10_001);

    cache.put(1, "own", List.of(tooLong));
    cache.put(2, tooLong, List.of("given"));
    cache.put(3, "own", List.of("given"));

    assertThat(cache.keys()).containsOnly(3);
  }

  @Test
  void anInvalidationEndsThoughEntriesWithItsTagKeepComing() {
    AtomicReference<ExpiringCache<Object, Object>> self = new AtomicReference<>();
    var cache =
        cache(
            builder ->
                builder.removalListener(
                    (key, value, cause) -> {
                      if (value.equals("old")) {
                        self.get().put(key, "new", List.of("red"));
                      }
                    }));
    self.set(cache);
    IntStream.range(0, 1000).forEach(key -> cache.put(key, "old", List.of("red")));

    assertThat(cache.removeByTag("red")).isEqualTo(1000);
  }

  /** The listener runs between two batches, while the last entry can still be read. */
  @Test
  void whatIsLoadedFromAnEntryThatIsAboutToGoIsNotSaved() {
    AtomicReference<Runnable> once = new AtomicReference<>();
    var cache =
        cache(
            builder ->
                tagged(builder)
                    .removalListener((key, value, cause) -> once.getAndSet(() -> {}).run()));
    IntStream.range(0, 1000).forEach(key -> cache.put(key, "red"));
    AtomicReference<Object> derived = new AtomicReference<>();
    once.set(() -> derived.set(cache.get("derived", key -> cache.get(999))));

    cache.removeByTag("red");

    assertThat(derived).hasValue("red");
    assertThat(cache.keys()).isEmpty();
  }
}
