package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopyOnReadTest {
  private final ManualTicker ticker = new ManualTicker();
  private final ExpiringCache<String, List<String>> cache =
      ExpiringCache.<String, List<String>>builder()
          .ticker(ticker)
          .ttl(Duration.ofMinutes(1))
          .staleIfError(Duration.ofMinutes(1))
          .copyOnRead(CopyOnReadTest::copy)
          .build();

  private static List<String> copy(List<String> value) {
    if (value.contains("socket")) {
      throw new IllegalArgumentException("It holds a socket");
    }
    return new ArrayList<>(value);
  }

  private static List<String> listOf(String member) {
    return new ArrayList<>(List.of(member));
  }

  @Test
  void changingWhatWasSavedOrReadDoesNotChangeTheCache() {
    List<String> saved = listOf("a");
    cache.put("put", saved);
    cache.putIfAbsent("absent", saved);
    cache.get("loaded", key -> saved);
    cache.getAsync("async", key -> CompletableFuture.completedFuture(saved));
    cache.getAll(List.of("bulk"), keys -> Map.of("bulk", saved));
    saved.clear();

    for (String key : List.of("put", "absent", "loaded", "async", "bulk")) {
      cache.get(key).clear();
      cache.get(key, unused -> null).clear();
      cache.getAsync(key, unused -> null).join().clear();
      cache.getAll(List.of(key), unused -> Map.of()).get(key).clear();
      cache.putIfAbsent(key, saved).clear();
      assertThat(cache.get(key)).as(key).containsExactly("a");
    }
  }

  @Test
  void callersOfOneLoadEachGetTheirOwn() {
    CompletableFuture<List<String>> source = new CompletableFuture<>();
    var first = cache.getAsync("k", key -> source);
    first.thenAccept(List::clear);
    var second = cache.getAsync("k", key -> null);
    var third = cache.getAllAsync(List.of("k"), keys -> null);
    source.complete(listOf("a"));

    assertThat(second.join()).containsExactly("a").isNotSameAs(third.join().get("k"));
    second.join().clear();
    assertThat(third.join().get("k")).containsExactly("a");
    assertThat(cache.get("k")).containsExactly("a");
  }

  @Test
  void aStaleValueIsCopiedForEachCaller() {
    cache.put("k", listOf("a"));
    ticker.advance(Duration.ofMinutes(1));
    Function<String, List<String>> failing =
        key -> {
          throw new IllegalStateException();
        };
    cache.get("k", failing).clear();
    assertThat(cache.get("k", failing)).containsExactly("a");
  }

  private static <V> V fail(String key) {
    throw new IllegalStateException();
  }

  /** A caller who shares no load, as a cached method without sync is. */
  private record Unshared(CompletableFuture<List<String>> value)
      implements Loader<String, List<String>> {
    @Override
    public void load(Load<String, List<String>> load) {
      load.endWith(value, loaded -> key -> loaded);
    }

    @Override
    public Source source() {
      return new Source("one method", true, false);
    }

    @Override
    public boolean isShared() {
      return false;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"k", "other"})
  void aLoadIsSavedThoughAnotherCallerGetsAStaleValueMeanwhile(String failing) {
    cache.put("k", listOf("a"));
    cache.put("other", listOf("a"));
    ticker.advance(Duration.ofMinutes(1));
    var source = new CompletableFuture<List<String>>();
    ManagedCache.of(cache).loadAsync("k", new Unshared(source));

    var down = new Unshared(CompletableFuture.failedFuture(new IllegalStateException()));
    assertThat(ManagedCache.of(cache).load(failing, down)).containsExactly("a");
    source.complete(listOf("a"));

    assertThat(cache.get("k")).containsExactly("a");
  }

  @Test
  void aCopyOfTheStaleValueIsNotSavedAsFresh() {
    cache.put("k", listOf("a"));
    ticker.advance(Duration.ofMinutes(1));
    var source = new CompletableFuture<List<String>>();
    ManagedCache.of(cache).loadAsync("k", new Unshared(source));

    source.complete(cache.get("k", CopyOnReadTest::fail));

    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aSlowLoadDoesNotSaveTheStaleValueThatItReadOnAnotherThread() {
    Queue<Runnable> background = new ArrayDeque<>();
    var slow =
        ExpiringCache.<String, List<String>>builder()
            .ticker(ticker)
            .ttl(Duration.ofMinutes(1))
            .staleIfError(Duration.ofMinutes(1))
            .staleIfSlow(Duration.ofMillis(1), background::add)
            .copyOnRead(CopyOnReadTest::copy)
            .build();
    slow.put("k", listOf("a"));
    ticker.advance(Duration.ofMinutes(1));
    slow.get(
        "k",
        key ->
            CompletableFuture.supplyAsync(
                    () -> slow.get(key, CopyOnReadTest::fail), task -> new Thread(task).start())
                .join());

    background.remove().run();

    assertThat(slow.get("k")).isNull();
    assertThat(slow.get("k", CopyOnReadTest::fail)).as("the fallback stays").containsExactly("a");
    assertThat(slow.get("k", key -> listOf("new")))
        .as("the next caller waits")
        .containsExactly("new");
    assertThat(background).isEmpty();
  }

  @Test
  void whatCannotBeCopiedIsReturnedButNotCached() {
    cache.put("k", listOf("old"));
    cache.put("k", listOf("socket"));
    assertThat(cache.get("k")).isNull();
    assertThat(cache.putIfAbsent("k", listOf("socket"))).isNull();
    assertThat(cache.get("k", key -> listOf("socket"))).containsExactly("socket");
    assertThat(cache.size()).isZero();
  }

  @Test
  void thoseWhoWaitForWhatCannotBeCopiedLoadForThemselvesAtOnce() {
    List<CompletableFuture<List<String>>> sources = new ArrayList<>();
    Function<String, CompletableFuture<List<String>>> loader =
        key -> {
          sources.add(new CompletableFuture<>());
          return sources.get(sources.size() - 1);
        };
    var calls = Stream.generate(() -> cache.getAsync("k", loader)).limit(3).toList();
    sources.get(0).complete(listOf("socket"));

    assertThat(sources).hasSize(3);
    sources.forEach(source -> source.complete(listOf("socket")));
    calls.get(0).join().clear();
    calls.get(1).join().clear();
    assertThat(calls.get(2).join()).containsExactly("socket");
  }
}
