package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.Failures;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;

/** Loads that hang until the test releases them or ends, and waits that give up soon. */
abstract class HungLoadFixture extends CacheFixture {
  static final Duration BRIEF = Duration.ofMillis(10);
  static final Duration DAY = Duration.ofDays(1);
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  /** Joining it ignores interrupts. */
  final CompletableFuture<Object> hung = new CompletableFuture<>();

  private final List<Caller<?>> tasks = new CopyOnWriteArrayList<>();

  /** Gives each task a thread of its own. */
  final Executor background = task -> tasks.add(new Caller<>(Executors.callable(task)));

  @AfterEach
  void releaseLoads() {
    hung.complete("late");
    awaitBackground();
  }

  void awaitBackground() {
    eventually("the background loads end", () -> tasks.stream().noneMatch(t -> t.thread.isAlive()));
  }

  /** The cache has an expired value for the key "k", and has to be told when to serve it. */
  ExpiringCache<Object, Object> cacheWithStale(
      Object stale, UnaryOperator<CacheBuilder<Object, Object>> settings) {
    var cache = cache(builder -> settings.apply(builder.staleIfError(DAY)));
    cache.put("k", stale);
    pass(30);
    return cache;
  }

  static <T> T soon(Future<T> result) {
    try {
      return result.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw Failures.<RuntimeException>rethrow(e.getCause());
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError("The call did not end", e);
    }
  }

  static void eventually(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      assertThat(System.nanoTime() - start < PATIENCE.toNanos()).as(what).isTrue();
      LockSupport.parkNanos(1_000_000);
    }
  }

  static Object sourceIsDown() {
    throw new UnsupportedOperationException("down");
  }
}
