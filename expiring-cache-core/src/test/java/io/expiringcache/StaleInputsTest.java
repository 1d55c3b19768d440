package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Whether a load is saved depends on what it was given, and not on what it returns. */
class StaleInputsTest extends HungLoadFixture {
  private void assertNotSaved(Read read, Supplier<Object> staleInput) {
    var pages = cache();

    assertThat(read.call(pages, "page", () -> "from " + staleInput.get())).isEqualTo("from stale");
    assertThat(pages.get("page")).isNull();
    assertThat(read.call(pages, "page", () -> "fresh")).isEqualTo("fresh");
    assertThat(pages.get("page")).isEqualTo("fresh");
  }

  @ParameterizedTest
  @EnumSource
  void aLoadGivenAStaleValueForAFailureIsNotSaved(Read read) {
    var rows = cacheWithStale("stale", builder -> builder);

    assertNotSaved(read, () -> read.call(rows, "k", HungLoadFixture::sourceIsDown));
  }

  @ParameterizedTest
  @EnumSource
  void aLoadGivenAStaleValueForASlowLoadIsNotSaved(Read read) {
    var rows = cacheWithStale("stale", builder -> builder.staleIfSlow(BRIEF, background));

    assertNotSaved(read, () -> rows.get("k", key -> hung.join()));
  }

  @ParameterizedTest
  @EnumSource
  void aLoadGivenAStaleValueAfterATimeoutIsNotSaved(Read read) {
    var rows = cacheWithStale("stale", builder -> builder.waitTimeout(BRIEF));
    rows.getAsync("k", key -> hung);

    assertNotSaved(read, () -> rows.get("k", key -> "own"));
  }

  @ParameterizedTest
  @EnumSource
  void noLoadAroundOneThatWasGivenAStaleValueIsSaved(Read read) {
    var rows = cacheWithStale("stale", builder -> builder);

    assertNotSaved(read, () -> rows.get("middle", key -> rows.get("k", k -> sourceIsDown())));
    assertThat(rows.get("middle")).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void aLoadGivenItsOwnKeysStaleValueOnAnotherThreadIsNotSaved(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.waitTimeout(BRIEF));
    Supplier<Object> inner = () -> read.call(cache, "k", () -> "inner");

    assertThat(
            read.call(
                cache, "k", () -> "from " + soon(CompletableFuture.supplyAsync(inner, background))))
        .isEqualTo("from stale");
    assertThat(cache.get("k")).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void aRefreshGivenAStaleValueDoesNotReplaceTheEntry(Read read) {
    var rows = cacheWithStale("stale", builder -> builder);
    var pages = cache(builder -> builder.refreshAfter(MINUTE, background));
    var given = new CompletableFuture<>();
    pages.put("page", "old");
    pass(2);

    read.call(pages, "page", () -> given.complete(rows.get("k", key -> sourceIsDown())));

    assertThat(soon(given)).isEqualTo("stale");
    awaitBackground();
    assertThat(pages.get("page")).isEqualTo("old");
  }

  @ParameterizedTest
  @EnumSource
  void aBackgroundLoadGivenAStaleValueIsNotSaved(Read read) {
    var rows = cacheWithStale("stale", builder -> builder);
    var pages = cacheWithStale("old", builder -> builder.staleIfSlow(MINUTE, background));

    assertThat(read.call(pages, "k", () -> "from " + rows.get("k", key -> sourceIsDown())))
        .isEqualTo("from stale");
    awaitBackground();
    assertThat(pages.get("k")).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void aSlowLoadThatReturnsTheSameObjectAsTheStaleOneIsSaved(Read read) {
    for (Object constant : List.of(Boolean.TRUE, "open", Eviction.LRU, List.of())) {
      var cache = cacheWithStale(constant, builder -> builder.staleIfSlow(BRIEF, background));
      var load = hung.copy();
      assertThat(read.call(cache, "k", load::join)).isSameAs(constant);

      load.complete(constant);

      awaitBackground();
      assertThat(cache.get("k")).isSameAs(constant);
      pass(30);
      assertThat(read.call(cache, "k", HungLoadFixture::sourceIsDown)).isSameAs(constant);
    }
  }

  @Test
  void aStaleValueServedBeforeOrBesideALoadDoesNotKeepItFromBeingSaved() {
    var cache = cacheWithStale("stale", builder -> builder);
    cache.getAsync("beside", key -> hung);

    assertThat(cache.get("k", key -> sourceIsDown())).isEqualTo("stale");
    hung.complete("stale");
    cache.get("after", key -> "stale");

    assertThat(cache.keys()).containsOnly("beside", "after");
  }
}
