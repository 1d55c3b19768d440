package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When a caller may take the result of a load that began before an invalidation by tag. */
class SharedTaggedLoadsTest extends CacheFixture {
  /** A value is its own tag, except that the tagger fails on "unknown". */
  private static List<String> tagsOf(Object key, Object value) {
    if (value.equals("unknown")) {
      throw new IllegalStateException();
    }
    return List.of(value.toString());
  }

  @ParameterizedTest
  @CsvSource({
    "red, , red",
    "red, blue, red",
    "red, red, own",
    "unknown, , unknown",
    "unknown, blue, own"
  })
  void aCallerWhoWaitsLoadsOnlyIfTheValueMayHaveTheTag(
      String loaded, String invalidated, String expected) {
    var cache = cache(builder -> builder.tagger(SharedTaggedLoadsTest::tagsOf));
    var source = new CompletableFuture<>();
    cache.getAsync("k", key -> source);
    if (invalidated != null) {
      cache.removeByTag(invalidated);
    }
    var later = Caller.blocked(() -> cache.get("k", key -> "own"));

    source.complete(loaded);

    assertThat(later.result()).isEqualTo(expected);
  }

  @Test
  void aBulkCallerLoadsOnlyTheKeysWhoseValuesHaveTheTag() {
    var cache = cache(builder -> builder.tagger(SharedTaggedLoadsTest::tagsOf));
    var source = new CompletableFuture<Map<Object, Object>>();
    cache.getAllAsync(List.of(1, 2), keys -> source);
    cache.removeByTag("red");
    var later = Caller.blocked(() -> cache.getAll(List.of(1, 2), keys -> Map.of(1, "a", 2, "b")));

    source.complete(Map.of(1, "blue", 2, "red"));

    assertThat(later.result()).isEqualTo(Map.of(1, "blue", 2, "b"));
  }

  @ParameterizedTest
  @CsvSource({"true, false, shared", "false, true, shared", "true, true, own"})
  void aCallerWhoCannotWaitSharesUnlessTheValueMayBeOutdated(
      boolean tagged, boolean invalidated, String expected) {
    var cache = cache(builder -> tagged ? builder.tagger(SharedTaggedLoadsTest::tagsOf) : builder);
    var source = new CompletableFuture<>();
    cache.getAsync("k", key -> source);
    if (invalidated) {
      cache.removeByTag("any");
    }
    var later = cache.getAsync("k", key -> CompletableFuture.completedFuture("own"));

    source.complete("shared");

    assertThat(later.join()).isEqualTo(expected);
  }
}
