package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StaleTest extends CacheFixture {
  private final RuntimeException down = new UnsupportedOperationException();
  private final ExpiringCache<Object, Object> cache =
      cache(b -> b.staleIfError(Duration.ofMinutes(10)));

  @BeforeEach
  void expire() {
    cache.put("k", "old");
    pass(5);
  }

  private Object failingGet() {
    return cache.get(
        "k",
        key -> {
          throw down;
        });
  }

  @Test
  void isServedForSoLongAfterExpiryAndToNoOtherRead() {
    assertThat(cache.get("k")).isNull();
    assertThat(cache.remainingTtl("k")).isEmpty();
    ticker.advance(Duration.ofMinutes(10).minusNanos(1));
    cache.put("other", 1);
    assertThat(cache.sweep()).isZero();
    assertThat(failingGet()).isEqualTo("old");
    assertThat(cache.getAsync("k", key -> CompletableFuture.failedFuture(down)))
        .isCompletedWithValue("old");
    ticker.advance(Duration.ofNanos(1));
    assertThat(cache.sweep()).isEqualTo(1);
    assertThatThrownBy(this::failingGet).isSameAs(down);
    assertThat(cache.stats().staleHits()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"remove", "clear", "prefix", "removeIf", "loadedNull"})
  void isNeverAValueThatWasInvalidated(String how) {
    switch (how) {
      case "remove" -> cache.remove("k");
      case "clear" -> cache.clear();
      case "prefix" -> cache.removeByPrefix("k");
      case "removeIf" -> cache.removeIf((key, value) -> value.equals("old"));
      default -> cache.get("k", key -> null);
    }
    assertThatThrownBy(this::failingGet).isSameAs(down);
  }

  @Test
  void isServedOnlyForTheExceptionsThatWereAskedFor() {
    var choosy = cache(b -> b.staleIfError(MINUTE).staleIfErrorWhen(IOException.class::isInstance));
    choosy.put("k", "old");
    pass(5);
    assertThat(choosy.getAsync("k", key -> CompletableFuture.failedFuture(new IOException())))
        .isCompletedWithValue("old");
    assertThat(choosy.getAsync("k", key -> CompletableFuture.failedFuture(down)))
        .isCompletedExceptionally();
  }

  @Test
  void doesNotCoverUpAnError() {
    assertThatThrownBy(
            () ->
                cache.get(
                    "k",
                    key -> {
                      throw new LinkageError();
                    }))
        .isInstanceOf(LinkageError.class);
  }

  @Test
  void aBulkReadIsAnsweredWholeOrNotAtAll() {
    assertThatThrownBy(
            () ->
                cache.getAll(
                    List.of("k", "new"),
                    keys -> {
                      throw down;
                    }))
        .isSameAs(down);
    assertThat(cache.stats().staleHits()).isZero();
    assertThat(
            cache.getAll(
                List.of("k"),
                keys -> {
                  throw down;
                }))
        .containsEntry("k", "old");
  }

  @Test
  void jitterSpreadsTtlsBelowTheirBound() {
    var jittered = cache(b -> b.ttl(minutes(10)).jitter(0.1));
    IntStream.range(0, 200).forEach(key -> jittered.get(key, k -> k));
    assertThat(
            IntStream.range(0, 200)
                .mapToObj(key -> jittered.remainingTtl(key).orElseThrow())
                .distinct())
        .hasSizeGreaterThan(190)
        .allSatisfy(ttl -> assertThat(ttl).isBetween(minutes(9), minutes(10)));
  }

  @Test
  void aConstantIsSavedAgainThoughAnotherKeyIsServedStaleMeanwhile() {
    var flags = cache(builder -> builder.staleIfError(Duration.ofHours(1)));
    flags.put(1, true);
    flags.put(2, true);
    pass(6);
    var source = new CompletableFuture<>();
    flags.getAsync(1, key -> source);

    assertThat(flags.getAsync(2, key -> CompletableFuture.failedFuture(new IOException())).join())
        .isEqualTo(true);
    source.complete(true);

    assertThat(flags.get(1)).isEqualTo(true);
  }
}
