package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Computes that wait for each other fail as crossed loads do. */
class CrossedComputesTest extends HungLoadFixture {
  private final List<Caller<Object>> callers = new ArrayList<>();

  /** Runs a function that holds some key, and returns its result. */
  private interface Holder extends Function<Supplier<Object>, Object> {}

  private static Holder compute(ExpiringCache<Object, Object> cache, Object key) {
    return function -> cache.compute(key, (k, old) -> function.get());
  }

  private static Holder load(ExpiringCache<Object, Object> cache, Object key) {
    return function -> cache.get(key, k -> function.get());
  }

  /** Nothing else ends a deadlock that ignores interrupts. */
  @AfterEach
  @SuppressWarnings({"deprecation", "removal"})
  void stopDeadlockedThreads() {
    hung.complete("late");
    if (Runtime.version().feature() < 20) {
      callers.stream().map(caller -> caller.thread).filter(Thread::isAlive).forEach(Thread::stop);
    }
  }

  /** Each takes its own key, and then asks for the next one's. */
  private void assertSomeFailAndTheRestEnd(Holder... ring) {
    CountDownLatch holding = new CountDownLatch(ring.length);
    for (int i = 0; i < ring.length; i++) {
      Holder own = ring[i];
      Holder next = ring[(i + 1) % ring.length];
      Supplier<Object> function =
          () -> {
            holding.countDown();
            eventually("all hold their keys", () -> holding.getCount() == 0);
            return next.apply(() -> "value");
          };
      callers.add(new Caller<>(() -> own.apply(function)));
    }

    eventually("the calls end", () -> callers.stream().noneMatch(each -> each.thread.isAlive()));
    assertThat(callers.stream().flatMap(each -> Stream.ofNullable(catchThrowable(each::result))))
        .isNotEmpty()
        .allSatisfy(failure -> assertThat(failure).isInstanceOf(IllegalStateException.class));
    for (Holder holder : ring) {
      assertThat(holder.apply(() -> "value")).isEqualTo("value");
    }
  }

  @Test
  void twoComputesOfEachOthersKeysEnd() {
    var cache = cache();
    assertSomeFailAndTheRestEnd(compute(cache, "a"), compute(cache, "b"));
  }

  @Test
  void aRingOfThreeComputesEnds() {
    var cache = cache();
    assertSomeFailAndTheRestEnd(compute(cache, "a"), compute(cache, "b"), compute(cache, "c"));
  }

  @Test
  void computesCrossedBetweenTwoCachesEnd() {
    assertSomeFailAndTheRestEnd(compute(cache(), "a"), compute(cache(), "a"));
  }

  @Test
  void aComputeCrossedWithALoadEnds() {
    var cache = cache();
    assertSomeFailAndTheRestEnd(compute(cache, "a"), load(cache, "b"));
  }

  @Test
  void aComputeThatWaitsItsTurnCanBeInterrupted() {
    var cache = cache();
    var first = Caller.blocked(() -> cache.compute("a", (key, old) -> hung.join()));
    Caller<Object> second =
        Caller.blocked(
            () -> {
              assertThatThrownBy(() -> cache.compute("a", (key, old) -> "second"))
                  .isInstanceOf(CancellationException.class);
              return Thread.currentThread().isInterrupted();
            });

    second.thread.interrupt();

    eventually("the interrupted call ends", () -> !second.thread.isAlive());
    assertThat(second.result()).isEqualTo(true);
    hung.complete("first");
    assertThat(first.result()).isEqualTo("first");
  }
}
