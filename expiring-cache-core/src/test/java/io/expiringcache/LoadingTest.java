package io.expiringcache;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoadingTest extends CacheFixture {
  private final ExpiringCache<Object, Object> cache = cache();
  private final CompletableFuture<Object> source = new CompletableFuture<>();

  private Caller<Object> slowLoad(Object key) {
    return Caller.blocked(() -> cache.get(key, k -> source.join()));
  }

  @Test
  void blockingAndAsynchronousCallersShareOneLoad() {
    var owner = slowLoad("k");
    var waiter = Caller.blocked(() -> cache.get("k", key -> "second load"));
    var async = cache.getAsync("k", key -> completedFuture("third load"));
    pass(1);
    source.complete("v");
    assertThat(List.of(owner.result(), waiter.result(), async.join())).containsOnly("v");
    assertThat(cache.stats().loads()).isEqualTo(1);
    assertThat(cache.stats().loadTime()).isEqualTo(MINUTE);
    assertThat(cache.stats().misses()).isEqualTo(3);
    assertThat(cache.remainingTtl("k")).contains(minutes(5));
  }

  @Test
  void aLoadBlocksNoOtherKeyEvenWithTheSameHashCode() {
    var owner = slowLoad("Aa");
    assertThat(cache.get("BB", key -> "other")).isEqualTo("other");
    assertThat(cache.get("Aa")).isNull();
    source.complete("v");
    assertThat(owner.result()).isEqualTo("v");
  }

  @Test
  void aLoaderHoldsNoMonitorOrLock() {
    cache.get(
        "k",
        key -> {
          var thread =
              java.lang.management.ManagementFactory.getThreadMXBean()
                  .getThreadInfo(new long[] {Thread.currentThread().getId()}, true, true)[0];
          assertThat(thread.getLockedMonitors()).isEmpty();
          assertThat(thread.getLockedSynchronizers())
              .noneMatch(lock -> lock.getClassName().contains("Lock"));
          return 1;
        });
  }

  @Test
  void aLoaderMayReadOtherKeys() {
    assertThat(fibonacci(90)).isEqualTo(2880067194370816120L);
    assertThat(cache.stats().loads()).isEqualTo(91);
  }

  private long fibonacci(int n) {
    return (long) cache.get(n, key -> n < 2 ? (long) n : fibonacci(n - 1) + fibonacci(n - 2));
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyIsRefused() {
    assertThatIllegalStateException()
        .isThrownBy(() -> cache.get("k", key -> cache.get("k", again -> 1)))
        .withMessageContaining("would wait for itself");
    assertThat(cache.getAsync("k", key -> cache.getAsync("k", again -> source)))
        .isCompletedExceptionally();
  }

  @Test
  void loadersThatWaitForEachOtherAreRefusedAcrossCaches() {
    var other = cache();
    var first =
        Caller.blocked(
            () ->
                cache.get(
                    "a",
                    a -> {
                      source.join();
                      return other.get("b", b -> 1);
                    }));
    var second = Caller.blocked(() -> other.get("b", b -> cache.get("a", a -> 2)));
    source.complete("go");
    assertThatIllegalStateException().isThrownBy(first::result).withMessageContaining("cycle");
    assertThatIllegalStateException().isThrownBy(second::result).withMessageContaining("cycle");
  }

  @ParameterizedTest
  @ValueSource(strings = {"remove", "clear", "removeIf", "zero"})
  void anInvalidationWinsOverARunningLoad(String how) {
    var owner = slowLoad("k");
    var waiter = cache.getAsync("k", key -> completedFuture("unused"));
    switch (how) {
      case "remove" -> cache.remove("k");
      case "clear" -> cache.clear();
      case "zero" -> cache.put("k", 0, Ttl.ZERO);
      default -> cache.removeIf((key, value) -> value.equals("old"));
    }
    var newer = new CompletableFuture<>();
    var later = cache.getAsync("k", key -> newer);
    source.complete("old");
    assertThat(List.of(owner.result(), waiter.join())).containsOnly("old");
    assertThat(cache.get("k")).isNull();
    newer.complete("new");
    assertThat(List.of(later.join(), cache.get("k"))).containsOnly("new");
  }

  @Test
  void aPutWinsEvenIfItHasExpiredWhenTheLoadEnds() {
    cache.getAsync("k", key -> source);
    cache.put("k", "put");
    pass(5);
    source.complete("old");
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aCancelledOrInterruptedWaiterLeavesTheOthersTheirValue() {
    cache.getAsync("k", key -> source).cancel(true);
    var interrupted =
        Caller.blocked(
            () -> {
              assertThatThrownBy(() -> cache.get("k", key -> 0))
                  .isInstanceOf(CancellationException.class);
              return Thread.interrupted();
            });
    var patient = slowLoad("k");
    interrupted.thread.interrupt();
    assertThat(interrupted.result()).isTrue();
    source.complete("v");
    assertThat(patient.result()).isEqualTo("v");
  }

  @Test
  void aWaiterTakesOverFromAnInterruptedLoader() {
    var owner =
        Caller.blocked(
            () ->
                cache.get(
                    "k",
                    key -> {
                      try {
                        return source.get();
                      } catch (InterruptedException | ExecutionException e) {
                        throw new IllegalStateException(e);
                      }
                    }));
    var waiter = Caller.blocked(() -> cache.get("k", key -> "mine"));
    owner.thread.interrupt();
    assertThatIllegalStateException().isThrownBy(owner::result);
    assertThat(waiter.result()).isEqualTo("mine");
  }

  @Test
  void aFailureIsGoneBeforeItsCallbackRetries() {
    var retried =
        cache
            .getAsync("k", key -> source)
            .exceptionallyCompose(failure -> cache.getAsync("k", key -> completedFuture("v")));
    source.completeExceptionally(new IOException());
    assertThat(retried).isCompletedWithValue("v");
    assertThat(cache.stats().loadFailures()).isEqualTo(1);
  }

  @Test
  void aFailureArrivesAsItWasThrownAndNullIsNotKept() {
    var failure = new CompletionException(new IOException());
    assertThatThrownBy(
            () ->
                cache.get(
                    "k",
                    key -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(cache.getAsync("k", key -> null)).isCompletedExceptionally();
    assertThat(cache.get("k", key -> null)).isNull();
    assertThat(cache.size()).isZero();
  }

  @Test
  void aKeyThatItsLoaderChangesStillAnswersEveryCallerAndLeavesNothingBehind() {
    var sorted = new CompletableFuture<>();
    List<Integer> ids = new ArrayList<>(List.of(2, 1));
    var owner =
        Caller.blocked(
            () ->
                cache.get(
                    ids,
                    key -> {
                      sorted.join();
                      Collections.sort(ids);
                      return "v";
                    }));
    var waiter = Caller.blocked(() -> cache.get(List.of(2, 1), key -> "second load"));
    var async = cache.getAsync(List.of(2, 1), key -> source);
    sorted.complete(true);
    assertThat(Arrays.asList(owner.result(), waiter.result(), async.join())).containsOnly("v");
    assertThat(Invariants.openClaims(cache)).isZero();
  }

  @Test
  void aListenerThatLoadsDoesNotWaitForALoadThatWaitsForIt() {
    var heard = new CompletableFuture<>();
    var holder = new AtomicReference<ExpiringCache<Object, Object>>();
    var small =
        cache(
            b ->
                b.maxEntries(1)
                    .removalListener(
                        (key, value, cause) -> {
                          if (key.equals("evicted")) {
                            heard.complete(holder.get().get("b", own -> "own load"));
                          }
                        }));
    holder.set(small);
    small.put("evicted", 0);
    var first = Caller.blocked(() -> small.get("a", key -> source.join()));
    var second = Caller.blocked(() -> small.get("b", key -> small.get("a", again -> "unused")));
    source.complete("v");
    assertThat(List.of(first.result(), second.result(), heard.join()))
        .containsExactly("v", "v", "own load");
  }

  @Test
  void aStackOverflowInTheCachesOwnFramesReachesTheCallerAndFreesTheKey() {
    var overflowing = new AtomicBoolean();
    var deep =
        cache(
            b ->
                b.ticker(
                    () -> {
                      if (overflowing.getAndSet(false)) {
                        throw new StackOverflowError();
                      }
                      return 0;
                    }));
    assertThatThrownBy(() -> deep.get("k", key -> overflowing.getAndSet(true)))
        .isInstanceOf(StackOverflowError.class);
    assertThat(deep.get("k", key -> "later")).isEqualTo("later");
  }

  @Test
  void aListenerThatHasRunDoesNotStopItsThreadSharingLoads() {
    var cache = cache();
    cache.put("k", 1);
    cache.remove("k");
    var source = new CompletableFuture<Object>();

    var first = cache.getAsync("k", key -> source);
    var second = cache.getAsync("k", key -> CompletableFuture.completedFuture("its own"));
    source.complete("shared");

    assertThat(List.of(first.join(), second.join())).containsOnly("shared");
  }

  @Test
  void aCycleIsSeenAfterAnotherLoadHasEndedInside() {
    var cache = cache();

    assertThatIllegalStateException()
        .isThrownBy(
            () ->
                cache.get(
                    "outer",
                    key -> {
                      cache.get("inner", inner -> 1);
                      return cache.get("outer", again -> 2);
                    }));
  }
}
