package io.expiringcache.spring;

import static org.junit.jupiter.api.Assertions.assertAll;

import io.expiringcache.internal.support.Failures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import reactor.core.publisher.Mono;

/**
 * Applications whose loads leave their callers. A test tries every kind of method in one context,
 * each with its own name as the key.
 */
abstract class BackgroundFixture extends AnnotationFixture {
  static final String STALE = "defaults.stale-if-error=24h";
  static final String SOON_SLOW = "defaults.stale-if-slow=10ms";
  static final String NEVER_SLOW = "defaults.stale-if-slow=1m";
  static final String REFRESH = "defaults.refresh-after=1m";
  static final List<String> METHODS =
      List.of(
          "plain",
          "plainSync",
          "future",
          "futureSync",
          "mono",
          "monoSync",
          "all",
          "allSync",
          "allFuture",
          "allMonoSync");
  static final List<String> SYNC_METHODS =
      METHODS.stream().filter(name -> name.endsWith("Sync")).toList();

  private final List<CompletableFuture<Object>> gates = new CopyOnWriteArrayList<>();
  private final AtomicInteger expiredWaits = new AtomicInteger();

  /** Puts the cache's advice outside all other advice, where by default it is inside. */
  @Configuration(proxyBeanMethods = false)
  @EnableCaching(order = -1, proxyTargetClass = true)
  static class CacheOutermost {}

  /** Opens the gates before the context closes, since that waits for the loads. */
  void run(ApplicationContextRunner runner, ThrowingConsumer<ConfigurableApplicationContext> test) {
    runner.run(
        context -> {
          try {
            test.accept(context.getSourceApplicationContext());
          } finally {
            openGates();
          }
        });
  }

  /** Reports every method that fails, by name. */
  void forEach(List<String> methods, ThrowingConsumer<String> test) {
    List<AssertionError> failures = new ArrayList<>();
    for (String method : methods) {
      try {
        test.accept(method);
      } catch (Throwable failure) {
        failures.add(new AssertionError(method + ": " + failure, failure));
      } finally {
        openGates();
      }
    }
    assertAll(failures.stream().map(failure -> () -> fail(failure)));
  }

  /** A load that joins it hangs, whatever interrupts it, until the test completes it or ends. */
  CompletableFuture<Object> gate() {
    var gate = new CompletableFuture<>();
    gates.add(gate);
    return gate;
  }

  private void openGates() {
    gates.forEach(gate -> gate.complete("late"));
    gates.clear();
  }

  static Object start(Object bean, String method, Object id) {
    return Results.start(bean, method, method.startsWith("all") ? List.of(id) : id);
  }

  Object call(Object bean, String method) {
    return call(bean, method, method);
  }

  Object call(Object bean, String method, Object id) {
    Object value = soon(futureOf(start(bean, method, id)));
    return method.startsWith("all") ? ((Map<?, ?>) value).get(id) : value;
  }

  static CompletableFuture<?> futureOf(Object result) {
    if (result instanceof Mono<?> mono) {
      return mono.toFuture();
    }
    return result instanceof CompletableFuture<?> future
        ? future
        : CompletableFuture.completedFuture(result);
  }

  /** Leaves the method's key with the expired value "stale". */
  void expire(Source source, String method) {
    source.answer(() -> "stale");
    call(source, method);
    pass(1800);
  }

  /** Leaves the method's key with the value "old", which the next hit refreshes. */
  void age(Source source, String method) {
    source.answer(() -> "old");
    call(source, method);
    pass(61);
  }

  /** Runs a hit, and waits for the end of the refresh that it starts. */
  void refreshBy(ApplicationContext context, Runnable hit) {
    Supplier<Long> ended =
        () -> stats(context, "a").refreshes() + stats(context, "a").refreshFailures();
    long before = ended.get();
    hit.run();
    eventually("the refresh ends", () -> ended.get() > before);
  }

  static Object cached(ApplicationContext context, String cache, Object key) {
    return Contexts.nativeCache(context, cache).get(key);
  }

  /** Starts the call on a thread of its own, and returns once it waits or has ended. */
  CompletableFuture<Object> waiting(Supplier<Object> call) {
    var thread = new AtomicReference<Thread>();
    CompletableFuture<Object> result =
        CompletableFuture.supplyAsync(
            call,
            task -> {
              thread.set(new Thread(task));
              thread.get().setDaemon(true);
              thread.get().start();
            });
    eventually(
        "the call waits",
        () ->
            result.isDone()
                || String.valueOf(LockSupport.getBlocker(thread.get()))
                    .matches(".*(CompletableFuture|CountDownLatch).*"));
    return result;
  }

  /** A test that has failed once is less patient with its other methods. */
  private long patience() {
    return TimeUnit.MILLISECONDS.toNanos(expiredWaits.get() == 0 ? 3000 : 300);
  }

  <T> T soon(Future<T> result) {
    try {
      return result.get(patience(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      throw Failures.<RuntimeException>rethrow(e.getCause());
    } catch (InterruptedException | TimeoutException e) {
      expiredWaits.incrementAndGet();
      throw new AssertionError("The call did not end", e);
    }
  }

  void eventually(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > patience()) {
        expiredWaits.incrementAndGet();
        throw new AssertionError("Waited in vain until " + what);
      }
      LockSupport.parkNanos(1_000_000);
    }
  }

  static boolean isOnOwnThread() {
    return Thread.currentThread().getName().startsWith("expiring-cache-");
  }

  static Object fail(Throwable failure) {
    throw Failures.<RuntimeException>rethrow(failure);
  }
}
