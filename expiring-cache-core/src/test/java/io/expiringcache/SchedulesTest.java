package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.entry.OverwritableEntry;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Races between load, refresh, evict, expiry and sweep. A thread can be stopped wherever the cache
 * reads the time, hashes a key, or calls a loader or a listener.
 */
class SchedulesTest {
  private static final Key KEY = new Key(1);

  private record Key(int id) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Key that && id == that.id;
    }

    @Override
    public int hashCode() {
      Schedule.step();
      return id;
    }
  }

  /** A cache of one entry over a row that can change. */
  private static final class World {
    final ManualTicker ticker = new ManualTicker();
    final AtomicInteger row = new AtomicInteger(1);
    final AtomicInteger loads = new AtomicInteger();
    final AtomicInteger heard = new AtomicInteger();
    final ExpiringCache<Key, Integer> cache;

    World(boolean refreshes) {
      cache =
          ExpiringCache.<Key, Integer>builder()
              .maxEntries(1)
              .ticker(() -> withStep(ticker.read()))
              .ttl(Duration.ofNanos(10))
              .refreshAfter(
                  refreshes ? Duration.ofNanos(5) : Ttl.FOREVER.toDuration(), Runnable::run)
              .removalListener((key, value, cause) -> withStep(heard.incrementAndGet()))
              .build();
    }

    private static <T> T withStep(T value) {
      Schedule.step();
      return value;
    }

    Integer read() {
      return cache.get(
          KEY,
          key -> {
            loads.incrementAndGet();
            return withStep(row.get());
          });
    }

    void pass(int nanos) {
      ticker.advance(Duration.ofNanos(nanos));
    }
  }

  private static void explore(BiConsumer<World, Schedule> scenario) {
    Schedule.explore(
        schedule -> {
          World world = new World(true);
          scenario.accept(world, schedule);
          Invariants.check(world.cache);
        });
  }

  @ParameterizedTest
  @CsvSource({"false,remove", "false,clear", "false,put", "true,remove", "true,clear", "true,put"})
  void anInvalidationBeatsALoadOrARefresh(boolean refresh, String how) {
    explore(
        (world, schedule) -> {
          if (refresh) {
            world.read();
            world.pass(5);
          }
          schedule.race(
              world::read,
              () -> {
                world.row.set(2);
                switch (how) {
                  case "remove" -> world.cache.remove(KEY);
                  case "clear" -> world.cache.clear();
                  default -> {
                    world.cache.put(KEY, 2);
                    world.cache.put(new Key(2), 0);
                  }
                }
              });
          assertThat(world.read()).isEqualTo(2);
        });
  }

  /** A cache without refresh, whose key has been put often enough to be overwritten in place. */
  private static void exploreInPlace(BiConsumer<World, Schedule> scenario) {
    Schedule.explore(
        schedule -> {
          World world = new World(false);
          world.cache.put(KEY, 0);
          world.cache.put(KEY, 1);
          assertThat(Invariants.entries(world.cache).get(KEY))
              .isInstanceOf(OverwritableEntry.class);
          scenario.accept(world, schedule);
          Invariants.check(world.cache);
          assertThat(world.heard.get() + world.cache.size()).isEqualTo(world.cache.stats().puts());
        });
  }

  @Test
  void aPutInPlaceIsNeitherSweptNorGivenToAReaderWithTheOldValue() {
    exploreInPlace(
        (world, schedule) -> {
          world.pass(9);
          schedule.race(
              () -> world.cache.put(KEY, 7),
              () -> {
                world.pass(1);
                assertThat(world.cache.get(KEY)).isIn(null, 7);
                world.cache.sweep();
              });
          assertThat(world.cache.get(KEY)).isEqualTo(7);
        });
  }

  @Test
  void removeIfNeverTakesAValueThatItDidNotTest() {
    exploreInPlace(
        (world, schedule) -> {
          schedule.race(
              () -> world.cache.put(KEY, 7),
              () -> world.cache.removeIf((key, value) -> World.withStep(value) == 1));
          assertThat(world.cache.get(KEY)).isEqualTo(7);
        });
  }

  @Test
  void aPutInPlaceOvertakesADeferredOne() {
    exploreInPlace(
        (world, schedule) -> {
          DeferredWrite deferred =
              ManagedCache.of(world.cache).deferPut(KEY, 5, Ttl.SHORT, Tags.none());
          schedule.race(() -> deferred.apply(new PendingWrites()), () -> world.cache.put(KEY, 7));
          assertThat(world.cache.get(KEY)).isIn(null, 7);
        });
  }

  @Test
  void racingMissesShareOneLoad() {
    explore(
        (world, schedule) -> {
          schedule.race(world::read, world::read);
          assertThat(world.loads).hasValue(1);
        });
  }

  @Test
  void expirySweepAndEvictionRemoveEachEntryOnce() {
    explore(
        (world, schedule) -> {
          world.read();
          world.row.set(2);
          world.pass(10);
          schedule.race(
              () -> assertThat(world.read()).isEqualTo(2),
              world.cache::sweep,
              () -> world.cache.put(new Key(2), 0));
          assertThat(world.cache.size()).isEqualTo(1);
          assertThat(world.heard).hasValue(2);
        });
  }

  @Test
  void aSweepNeverTakesTheValueThatReplacedAnExpiringOne() {
    explore(
        (world, schedule) -> {
          world.read();
          world.pass(9);
          schedule.race(
              () -> world.cache.put(KEY, 7),
              () -> {
                world.pass(1);
                world.cache.sweep();
              },
              () -> world.cache.get(KEY));
          assertThat(world.cache.get(KEY)).isEqualTo(7);
        });
  }
}
