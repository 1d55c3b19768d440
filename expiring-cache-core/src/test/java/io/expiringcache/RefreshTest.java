package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RefreshTest extends CacheFixture {
  private final Queue<Runnable> background = new ArrayDeque<>();
  private final ExpiringCache<Object, Object> cache =
      cache(b -> b.maxEntries(2).eviction(Eviction.FIFO).refreshAfter(MINUTE, background::add));

  private static Object fail(Object key) {
    throw new UnsupportedOperationException();
  }

  @BeforeEach
  void age() {
    cache.put("k", "old");
    ticker.advance(MINUTE.minusNanos(1));
    assertThat(cache.get("k", RefreshTest::fail)).isEqualTo("old");
    assertThat(background).isEmpty();
    ticker.advance(Duration.ofNanos(1));
  }

  @Test
  void theFirstHitPastTheAgeStartsOneRefresh() {
    assertThat(cache.get("k", key -> "new")).isEqualTo("old");
    assertThat(cache.get("k", RefreshTest::fail)).isEqualTo("old");
    background.remove().run();
    assertThat(background).isEmpty();
    assertThat(cache.get("k")).isEqualTo("new");
    assertThat(cache.remainingTtl("k")).contains(minutes(5));
    assertThat(cache.stats().refreshes()).isEqualTo(1);
  }

  @Test
  void aFailedRefreshKeepsTheValueAndBacksOff() {
    List<Integer> attempts = new ArrayList<>();
    for (int second = 0; second < 200; second++) {
      assertThat(cache.get("k", RefreshTest::fail)).isEqualTo("old");
      if (!background.isEmpty()) {
        background.remove().run();
        attempts.add(second);
      }
      ticker.advance(Duration.ofSeconds(1));
    }
    assertThat(attempts).containsExactly(0, 1, 3, 7, 15, 31, 63, 123, 183);
    assertThat(cache.stats().refreshFailures()).isEqualTo(9);
  }

  @Test
  void aFullExecutorCostsTheRefreshNotTheRead() {
    var refusing =
        cache(
            b ->
                b.ttl(Ttl.FOREVER)
                    .refreshAfter(
                        MINUTE,
                        task -> {
                          throw new RejectedExecutionException();
                        }));
    refusing.put("k", 1);
    pass(1);
    assertThat(refusing.get("k", key -> 2)).isEqualTo(1);
    assertThat(refusing.stats().refreshFailures()).isEqualTo(1);
    assertThat(refusing.remainingTtl("k")).contains(Ttl.FOREVER);
  }

  @ParameterizedTest
  @CsvSource({
    "remove,true",
    "put,true",
    "clear,true",
    "evict,true",
    "remove,false",
    "put,false",
    "clear,false",
    "evict,false"
  })
  void aRefreshNeverOutlivesItsEntry(String how, boolean started) {
    var source = new CompletableFuture<>();
    cache.getAsync("k", key -> source);
    if (started) {
      background.remove().run();
    }
    switch (how) {
      case "remove" -> cache.remove("k");
      case "put" -> cache.put("k", "put");
      case "clear" -> cache.clear();
      default -> fill(cache, 0, 2);
    }
    background.forEach(Runnable::run);
    source.complete("refreshed");
    assertThat(cache.get("k")).isEqualTo(how.equals("put") ? "put" : null);
    assertThat(cache.stats().loads()).isEqualTo(started ? 1 : 0);
  }

  @Test
  void aMissDoesNotWaitForAQueuedRefresh() {
    cache.get("k", key -> "refreshed");
    pass(4);
    assertThat(cache.get("k", key -> "loaded")).isEqualTo("loaded");
    background.remove().run();
    assertThat(cache.get("k")).isEqualTo("loaded");
  }

  @Test
  void dueKeysOfABulkReadAreRefreshedTogetherAndOneThatIsGoneGoes() {
    cache.put("gone", "old");
    pass(1);
    assertThat(cache.getAll(List.of("k", "gone"), keys -> Map.of("k", keys.size()))).hasSize(2);
    background.remove().run();
    assertThat(cache.get("k")).isEqualTo(2);
    assertThat(cache.get("gone")).isNull();
  }

  @Test
  void anEntryThatRemoveIfKeptIsStillRefreshed() {
    cache.get("k", key -> "discarded");
    cache.removeIf((key, value) -> false);
    background.remove().run();
    assertThat(cache.get("k")).isEqualTo("old");
    pass(1);
    cache.get("k", key -> "new");
    background.remove().run();
    assertThat(cache.get("k")).isEqualTo("new");
  }
}
