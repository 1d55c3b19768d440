package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;

/** Loads that never end hold up no other cache, no recovery and no shutdown. */
class HungLoadsTest extends BackgroundFixture {
  private static final int A_FEW = 8;
  private static final int MORE_THAN_ALL_THREADS = 300;
  private static final String TIMEOUT = "defaults.wait-timeout=10ms";
  private static final List<String> ASYNCHRONOUS = List.of("futureSync", "monoSync", "allMonoSync");

  /** Takes its source as an argument, so that each call can have its own. */
  static class Others {
    @Cacheable(value = "b", key = "'key'")
    public Object other(Supplier<Object> source) {
      return source.get();
    }
  }

  private ApplicationContextRunner hanging(String... settings) {
    return application(settings).withBean(BulkSource.class).withBean(Others.class);
  }

  /** On the caller's own thread it would hang the test. */
  private Supplier<Object> hangInBackground() {
    var gate = gate();
    return () -> isOnOwnThread() ? gate.join() : "loaded by the caller";
  }

  private void hangLoadOf(ApplicationContext context, String cache, Object key) {
    Contexts.nativeCache(context, cache).getAsync(key, k -> gate());
  }

  @Test
  void aLoadOlderThanTheTtlIsReplaced() {
    run(
        hanging(STALE, SOON_SLOW),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  var started = new AtomicBoolean();
                  var load = gate();
                  source.answer(() -> started.getAndSet(true) ? "fresh" : load.join());
                  assertThat(call(source, method)).isEqualTo("stale");
                  eventually("the load starts", started::get);
                  pass(240);
                  assertThat(call(source, method)).isEqualTo("stale");
                  pass(61);

                  call(source, method);

                  eventually("it is saved", () -> "fresh".equals(cached(context, "a", method)));
                }));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHungKeyHasOnlyAFewLoads(boolean timeout) {
    run(
        hanging(STALE, "defaults.stale-if-slow=2ms", timeout ? "defaults.wait-timeout=1ms" : STALE),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  source.answer(hangInBackground());
                  int before = source.calls();

                  for (int call = 0; call < 20; call++) {
                    assertThat(call(source, method)).isEqualTo("stale");
                    pass(timeout ? 0 : 301);
                  }

                  assertThat(source.calls() - before).isLessThanOrEqualTo(A_FEW);
                }));
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "futureSync", "all"})
  void oneCachesSlowLoadsLeaveThreadsForAnother(String method) {
    run(
        hanging(STALE, "defaults.stale-if-slow=1ms"),
        context -> {
          Source source = context.getBean(Source.class);
          Contexts.cache(context, "b").put("key", "stale");
          keys().forEach(key -> Contexts.cache(context, "a").put(key, "stale"));
          pass(301);
          source.answer(hangInBackground());

          keys().forEach(key -> call(source, method, key));

          assertThat(context.getBean(Others.class).other(hangInBackground())).isEqualTo("stale");
        });
  }

  @Test
  void oneCachesRefreshesLeaveThreadsForAnother() {
    run(
        hanging(REFRESH),
        context -> {
          Source source = context.getBean(Source.class);
          Contexts.cache(context, "b").put("key", "old");
          keys().forEach(key -> Contexts.cache(context, "a").put(key, "old"));
          pass(61);
          source.answer(hangInBackground());

          keys().forEach(source::plain);
          context.getBean(Others.class).other(() -> "fresh");

          eventually("it is refreshed", () -> "fresh".equals(cached(context, "b", "key")));
        });
  }

  private static IntStream keys() {
    return IntStream.range(0, MORE_THAN_ALL_THREADS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"futureSync", "monoSync", "allMonoSync"})
  void methodsThatBlockAfterATimeoutHoldUpNoOtherTimeout(String method) {
    run(
        hanging(STALE, TIMEOUT),
        context -> {
          Source source = context.getBean(Source.class);
          expire(source, method);
          source.answer(hangInBackground());
          keys().forEach(key -> hangLoadOf(context, "a", key));
          keys().forEach(key -> futureOf(start(source, method, key)));

          hangLoadOf(context, "a", method);

          assertThat(call(source, method)).isEqualTo("stale");
        });
  }

  @Test
  void allCachesShareTheThreadsOfTheirTimeouts() {
    int caches = 150;
    run(
        application(TIMEOUT),
        context -> {
          int before = Contexts.ownThreads().size();
          List<CompletableFuture<String>> waiters = new ArrayList<>();
          for (int cache = 0; cache < caches; cache++) {
            hangLoadOf(context, "cache" + cache, 1);
            waiters.add(
                Contexts.cache(context, "cache" + cache)
                    .retrieve(1, () -> CompletableFuture.completedFuture("own")));
          }

          assertThat(waiters.stream().map(this::soon).toList()).containsOnly("own");
          assertThat(Contexts.ownThreads().size() - before).isLessThan(caches);
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"defaults.ttl=5m", "defaults.wait-timeout=1h"})
  void callersWhoCancelAreFreed(String setting) {
    int callers = 10_000;
    run(
        hanging(setting),
        context ->
            forEach(
                ASYNCHRONOUS,
                method -> {
                  Source source = context.getBean(Source.class);
                  hangLoadOf(context, "a", method);
                  Runnable joinAndCancel =
                      () ->
                          assertThat(futureOf(start(source, method, method)).cancel(true)).isTrue();
                  joinAndCancel.run();
                  long before = usedHeap();

                  IntStream.range(0, callers).forEach(caller -> joinAndCancel.run());

                  assertThat((usedHeap() - before) / callers).as("bytes for each").isLessThan(100);
                }));
  }

  private static long usedHeap() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  @Test
  void closingEndsTheAsynchronousWaiters() {
    run(
        hanging("defaults.wait-timeout=1h"),
        context -> {
          Map<String, Future<?>> waiters = new HashMap<>();
          for (String method : ASYNCHRONOUS) {
            hangLoadOf(context, "a", method);
            waiters.put(method, futureOf(start(context.getBean(Source.class), method, method)));
          }

          context.close();

          eventually("the waiters end", () -> waiters.values().stream().allMatch(Future::isDone));
        });
  }

  @Test
  @Tag("slow")
  void closingWaitsTenSecondsInAllForLoadsThatIgnoreInterrupts() {
    run(
        hanging(
            STALE,
            "caches.a.refresh-after=1m",
            "caches.a.stale-if-slow=1h",
            "caches.c.wait-timeout=10ms",
            "caches.d.wait-timeout=10ms"),
        context -> {
          Source source = context.getBean(Source.class);
          expire(source, "future");
          age(source, "plain");
          source.answer(hangInBackground());
          int before = source.calls();
          List<Future<?>> waiters = new ArrayList<>(List.of(source.future("future")));
          source.plain("plain");
          for (String cache : List.of("c", "d")) {
            hangLoadOf(context, cache, 1);
            waiters.add(
                Contexts.cache(context, cache)
                    .retrieve(1, () -> CompletableFuture.completedFuture(source.plain(cache))));
          }
          eventually("the loads start", () -> source.calls() == before + 4);

          assertThat(CompletableFuture.runAsync(context::close))
              .succeedsWithin(Duration.ofSeconds(13));
          eventually("the waiters end", () -> waiters.stream().allMatch(Future::isDone));
        });
  }
}
