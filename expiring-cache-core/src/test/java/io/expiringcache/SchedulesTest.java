package io.expiringcache;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Races between load, refresh, evict, expiry and sweep, under schedules that Lincheck controls. */
@Timeout(3600)
class SchedulesTest {

  /** A cache of one entry over a row that can change. */
  private static final class World {
    final ManualTicker ticker = new ManualTicker();
    final AtomicInteger row = new AtomicInteger(1);
    final AtomicInteger loads = new AtomicInteger();
    final AtomicInteger heard = new AtomicInteger();
    final ExpiringCache<String, Integer> cache =
        ExpiringCache.<String, Integer>builder()
            .maxEntries(1)
            .ticker(ticker)
            .ttl(Duration.ofNanos(10))
            .refreshAfter(Duration.ofNanos(5), Runnable::run)
            .removalListener((key, value, cause) -> heard.incrementAndGet())
            .build();

    Integer read() {
      return cache.get(
          "k",
          key -> {
            loads.incrementAndGet();
            return row.get();
          });
    }

    void pass(int nanos) {
      ticker.advance(Duration.ofNanos(nanos));
    }
  }

  private static void explore(Consumer<World> scenario) {
    Lincheck.runConcurrentTest(50 * LinearizabilityTest.EFFORT, () -> scenario.accept(new World()));
  }

  private static void race(Runnable... actions) {
    List<Thread> threads = new ArrayList<>();
    for (Runnable action : actions) {
      threads.add(new Thread(action));
    }
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }
  }

  /** Not AssertJ, all of which the model checker would have to instrument. */
  private static void check(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError(what);
    }
  }

  @ParameterizedTest
  @CsvSource({"false,false", "false,true", "true,false", "true,true"})
  void anInvalidationBeatsALoadOrARefresh(boolean refresh, boolean clear) {
    explore(
        world -> {
          if (refresh) {
            world.read();
            world.pass(5);
          }
          race(
              world::read,
              () -> {
                world.row.set(2);
                if (clear) {
                  world.cache.clear();
                } else {
                  world.cache.remove("k");
                }
              });
          check(world.read() == 2, "the old row came back");
        });
  }

  @Test
  void racingMissesShareOneLoad() {
    explore(
        world -> {
          race(world::read, world::read);
          check(world.loads.get() == 1, "the row was loaded twice");
        });
  }

  @Test
  void expirySweepAndEvictionRemoveEachEntryOnce() {
    explore(
        world -> {
          world.read();
          world.row.set(2);
          world.pass(10);
          AtomicInteger seen = new AtomicInteger();
          race(() -> seen.set(world.read()), world.cache::sweep, () -> world.cache.put("other", 0));
          check(seen.get() == 2, "an expired value was read");
          check(
              world.cache.size() == 1 && world.heard.get() == 2,
              "of three entries, one stays and two are reported");
        });
  }

  @Test
  void aSweepNeverTakesTheValueThatReplacedAnExpiringOne() {
    explore(
        world -> {
          world.read();
          world.pass(9);
          race(
              () -> world.cache.put("k", 7),
              () -> {
                world.pass(1);
                world.cache.sweep();
              });
          check(Objects.equals(world.cache.get("k"), 7), "the new value was lost");
        });
  }
}
