package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The threads that end the waits of asynchronous callers. */
class TimeoutThreadsTest extends HungLoadFixture {
  /** A field, since the cache forgets a load whose future nobody holds. */
  private final CompletableFuture<Object> neverEnds = new CompletableFuture<>();

  private final Set<Thread> earlierThreads = Thread.getAllStackTraces().keySet();
  private final CacheRegistry registry =
      CacheRegistry.builder()
          .eachCache((name, builder) -> builder.ticker(ticker).staleIfError(DAY).waitTimeout(BRIEF))
          .build();

  @AfterEach
  void closeRegistry() {
    hung.complete("late");
    registry.close();
  }

  private long ownThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !earlierThreads.contains(thread))
        .filter(thread -> thread.getName().startsWith("expiring-cache-"))
        .count();
  }

  private CompletableFuture<Object> waiter(
      Read read, String cache, Object key, Supplier<Object> source) {
    registry.getOrCreate(cache).getAsync(key, k -> neverEnds);
    return read.start(registry.getOrCreate(cache), key, source);
  }

  private void expire(String cache, Object key) {
    registry.getOrCreate(cache).put(key, "stale");
    pass(6);
  }

  @ParameterizedTest
  @CsvSource({"GET_ASYNC, a", "GET_ASYNC, b", "GET_ALL_ASYNC, a", "GET_ALL_ASYNC, b"})
  void loadersThatBlockHoldUpNoOtherTimeout(Read read, String otherCache) {
    expire(otherCache, "other");
    Thread test = Thread.currentThread();
    for (int key = 0; key < 200; key++) {
      waiter(read, "a", key, () -> Thread.currentThread() == test ? "own" : hung.join());
    }

    assertThat(soon(waiter(read, otherCache, "other", () -> "own"))).isEqualTo("stale");
  }

  @Test
  void callbacksThatBlockHoldUpNoTimeoutOfAnotherCache() {
    expire("b", "other");
    Thread test = Thread.currentThread();
    for (int key = 0; key < 200; key++) {
      expire("a", key);
      waiter(Read.GET_ASYNC, "a", key, () -> "own")
          .thenApply(value -> Thread.currentThread() == test ? value : hung.join());
    }

    assertThat(soon(waiter(Read.GET_ASYNC, "b", "other", () -> "own"))).isEqualTo("stale");
  }

  @ParameterizedTest
  @CsvSource({"GET_ASYNC, stale", "GET_ASYNC, own", "GET_ALL_ASYNC, own"})
  void theCachesOfARegistryShareTheirThreads(Read read, String answer) {
    int caches = 150;
    List<CompletableFuture<Object>> waiters = new ArrayList<>();
    for (int i = 0; i < 3 * caches && answer.equals("stale"); i++) {
      registry.getOrCreate("cache" + i / 3).put(i % 3, "stale");
    }
    pass(6);
    for (int cache = 0; cache < caches; cache++) {
      for (int key = 0; key < 3; key++) {
        waiters.add(waiter(read, "cache" + cache, key, () -> "own"));
      }
    }

    assertThat(waiters.stream().map(HungLoadFixture::soon).toList()).containsOnly(answer);
    assertThat(ownThreads()).isLessThan(caches);
    registry.close();
    eventually("the threads end", () -> ownThreads() == 0);
  }

  @Test
  void closingOneCacheLeavesTheOthersTheirTimeouts() {
    assertThat(soon(waiter(Read.GET_ASYNC, "a", 1, () -> "own"))).isEqualTo("own");

    registry.getOrCreate("a").close();

    assertThat(soon(waiter(Read.GET_ASYNC, "b", 1, () -> "own"))).isEqualTo("own");
  }

  @ParameterizedTest
  @EnumSource(names = {"GET_ASYNC", "GET_ALL_ASYNC"})
  void closingARegistryEndsItsWaiters(Read read) {
    registry.getOrCreate("a", builder -> builder.waitTimeout(DAY));
    var waiter = waiter(read, "a", 1, () -> "own");

    registry.close();

    eventually("the waiter ends", waiter::isDone);
  }

  @ParameterizedTest
  @EnumSource(names = {"GET_ASYNC", "GET_ALL_ASYNC"})
  void closingACacheEndsThoseWhoWaitForASlowLoad(Read read) {
    var cache = cacheWithStale("stale", builder -> builder.staleIfSlow(DAY, background));
    var waiter = read.start(cache, "k", hung::join);

    cache.close();

    eventually("the waiter ends", waiter::isDone);
  }

  @Test
  @Tag("slow")
  void closingWaitsTenSecondsInAllForLoadsThatIgnoreInterrupts() {
    AtomicInteger running = new AtomicInteger();
    Supplier<Object> deaf =
        () -> {
          running.incrementAndGet();
          return hung.join();
        };
    var waiters =
        Stream.of("a", "b", "c", "d").map(c -> waiter(Read.GET_ASYNC, c, 1, deaf)).toList();
    eventually("the loads start", () -> running.get() == 4);

    assertThat(CompletableFuture.runAsync(registry::close, background))
        .succeedsWithin(Duration.ofSeconds(13));
    eventually("the waiters end", () -> waiters.stream().allMatch(Future::isDone));
  }
}
