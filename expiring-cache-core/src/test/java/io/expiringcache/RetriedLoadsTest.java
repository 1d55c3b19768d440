package io.expiringcache;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Asynchronous callers who have left their threads, and must load after all. */
class RetriedLoadsTest extends HungLoadFixture {
  private static final Duration LONG_ENOUGH_TO_ACT = Duration.ofMillis(300);

  private final ThreadLocal<String> user = ThreadLocal.withInitial(() -> "nobody");

  /** Yields the user of the thread on which it was sent to the background. */
  private class UsersLoader implements Loader<Object, Object> {
    @Override
    public void load(Load<Object, Object> load) {
      load.complete(key -> user.get());
    }

    @Override
    public Loader<Object, Object> forBackground(Reason reason) {
      String taken = user.get();
      return load -> load.complete(key -> taken);
    }
  }

  private static CompletableFuture<Object> loadAsync(
      ExpiringCache<Object, Object> cache, Loader<Object, Object> loader) {
    return ((ManagedCache<Object, Object>) cache).loadAsync("k", loader);
  }

  @ParameterizedTest
  @EnumSource(names = {"GET_ASYNC", "GET_ALL_ASYNC"})
  void aWaiterDoesNotLoadOnTheThreadOfAnInterruptedCaller(Read read) {
    var cache = cache();
    Caller<Object> first =
        Caller.blocked(
            () ->
                cache.get(
                    "k",
                    key -> {
                      user.set("ann");
                      hung.join();
                      Thread.currentThread().interrupt();
                      return sourceIsDown();
                    }));
    var waiter = read.start(cache, "k", () -> user.get() + " " + Thread.interrupted());

    hung.complete(true);

    assertThatThrownBy(first::result).hasMessage("down");
    assertThat(soon(waiter)).isEqualTo("nobody false");
  }

  @Test
  void aCallerWhoseOwnBackgroundLoadTimesOutKeepsItsContext() {
    var cache =
        cacheWithStale(
            "stale",
            builder -> builder.staleIfSlow(DAY, task -> {}).waitTimeout(LONG_ENOUGH_TO_ACT));
    user.set("ann");

    var answer = loadAsync(cache, new UsersLoader());
    cache.remove("k");

    assertThat(soon(answer)).isEqualTo("ann");
  }

  @Test
  void aWaiterWhoseContextCannotFollowDoesNotTakeAnotherCallers() {
    var cache = cache();
    var first = cache.getAsync("k", key -> hung);
    user.set("bob");
    var waiter =
        loadAsync(
            cache,
            new UsersLoader() {
              @Override
              public Loader<Object, Object> forBackground(Reason reason) {
                if (user.get().equals("bob")) {
                  throw new IllegalStateException("This context cannot be copied");
                }
                return super.forBackground(reason);
              }
            });

    user.set("ann");
    hung.completeExceptionally(new SecurityException());

    assertThatThrownBy(() -> soon(first)).isInstanceOf(SecurityException.class);
    assertThatThrownBy(() -> soon(waiter)).hasMessageContaining("context is missing");
  }

  @ParameterizedTest
  @EnumSource(names = {"GET_ASYNC", "GET_ALL_ASYNC"})
  void aLoadIsGivenUpAfterTheTimeoutThoughItsWaitersHaveCancelled(Read read) {
    Duration timeout = Duration.ofMillis(100);
    var cache = cache(builder -> builder.waitTimeout(timeout));
    var loading = cache.getAsync("k", key -> hung);

    eventually("a caller loads", () -> !read.start(cache, "k", () -> "own").cancel(false));

    assertThat(cache.get("k")).isEqualTo("own");
    assertThat(loading).isNotDone();
    // A waiter may have timed out just before it cancelled. This waits for its load.
    cache.close();
  }

  @Test
  void aRetryThatWaitsForAThreadIsDroppedWhenItsCallerCancels() {
    var cache = cache();
    var refused = new CompletableFuture<>();
    var first = cache.getAsync("k", key -> refused);
    var started = new AtomicInteger();
    List<CompletableFuture<Object>> blocking =
        IntStream.range(0, 100)
            .mapToObj(
                i ->
                    Read.GET_ASYNC.start(
                        cache, "k", () -> started.incrementAndGet() + " " + hung.join()))
            .toList();
    WeakReference<Object> argument = cancelledAfterRefusal(cache, refused);

    eventually(
        "the cancelled call is freed",
        () -> {
          System.gc();
          return argument.get() == null;
        });

    assertThat(first).isCompletedExceptionally();
    assertThat(started).hasValueLessThan(blocking.size());
    hung.complete("late");
    blocking.forEach(HungLoadFixture::soon);
  }

  private static WeakReference<Object> cancelledAfterRefusal(
      ExpiringCache<Object, Object> cache, CompletableFuture<Object> refused) {
    Object argument = new Object();
    var waiter = cache.getAsync("k", key -> completedFuture(argument));
    refused.completeExceptionally(new SecurityException());
    assertThat(waiter.cancel(false)).isTrue();
    return new WeakReference<>(argument);
  }
}
