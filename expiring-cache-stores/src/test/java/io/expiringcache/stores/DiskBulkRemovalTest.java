package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An invalidation of more rows than one batch holds. */
class DiskBulkRemovalTest extends DiskFixture {
  private static final int ROWS = 800;
  private static final Object LAST = key(ROWS - 1);

  private ExpiringCache<Object, Object> other;

  private static Object key(int number) {
    return CacheKey.of("red", 1000 + number);
  }

  @BeforeEach
  void fill() {
    restart(builder -> builder.tagger((key, value) -> List.of("red", "own" + key)));
    cache.getAll(
        IntStream.range(0, ROWS).mapToObj(DiskBulkRemovalTest::key).toList(),
        keys -> keys.stream().collect(Collectors.toMap(key -> key, key -> "old")));
    restart();
    other = ExpiringCache.builder().name("b").maxEntries(1).store(store).build();
  }

  /** The next call to the store deletes the first batch, and nothing the rest until it is asked. */
  private Store.Reply<?> begin(Tags tags) {
    return store.removeByTags(tags).enqueue();
  }

  private Store.Reply<?> begin() {
    return begin(Tags.of(List.of("red")));
  }

  /** Continues with the files as a kill would leave them now. */
  private void kill() throws IOException {
    Path killed = Files.createDirectory(folder.resolve("killed"));
    for (String name : List.of("cache.db", "cache.db-wal", "cache.lock")) {
      if (Files.exists(folder.resolve(name))) {
        Files.copy(folder.resolve(name), killed.resolve(name));
      }
    }
    folder = killed;
    restart();
  }

  private void invalidate(String kind) {
    switch (kind) {
      case "tag" -> cache.removeByTag("red");
      case "prefix" -> cache.removeByPrefix("red");
      case "every tag" -> begin(Tags.every()).await();
      default ->
          begin(Tags.of(IntStream.range(0, ROWS).mapToObj(n -> "own" + key(n)).toList()))
              .async()
              .join();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"tag", "prefix", "every tag", "many tags"})
  void otherCallsRunBetweenItsBatchesAndSeeItAsDone(String kind) throws Exception {
    ReentrantLock lock = lockOfTheFile();
    CompletableFuture<?> invalidation;
    lock.lock();
    try {
      invalidation =
          CompletableFuture.runAsync(() -> invalidate(kind), task -> new Thread(task).start());
      while (!lock.hasQueuedThreads()) {
        Thread.yield();
      }
      other.put(LAST, "the other's");
      assertThat(rows()).isGreaterThan(ROWS / 2);

      assertThat(IntStream.range(0, ROWS).mapToObj(n -> cache.get(key(n)))).containsOnlyNulls();
      assertThat(cache.preload()).isZero();
      cache.put(LAST, "new", List.of("red", "own" + LAST));
      List.of(1, 2, 3).forEach(key -> cache.put(key, "pushes it out of memory"));
      assertThat(cache.get(LAST)).isEqualTo("new");
      assertThat(invalidation).isNotDone();
    } finally {
      lock.unlock();
    }
    invalidation.join();

    kill();
    assertThat(rows()).isEqualTo(5);
    assertThat(cache.get(LAST)).isEqualTo("new");
  }

  @Test
  void aRowThatIsSavedAfterTheNewestRowsHaveGoneIsKept() throws SQLException {
    Store.Reply<?> reply = begin();
    IntStream.range(0, ROWS).forEach(n -> cache.remove(key(n)));
    cache.put("k", "new", List.of("red"));
    reply.await();
    assertThat(rows()).isEqualTo(1);
  }

  @Test
  void aSecondInvalidationReachesWhatWasSavedDuringTheFirst() throws Exception {
    Store.Reply<?> first = begin();
    cache.put("between", "old", List.of("red"));
    cache.removeByTag("red");
    assertThat(rows()).isZero();
    cache.put("after", "new", List.of("red"));
    first.await();
    assertThat(rows()).isEqualTo(1);
  }

  @Test
  void anotherCachesInvalidationNeitherWaitsForItNorTakesItsRows() throws SQLException {
    other.put(1, "old", List.of("red", "blue"));
    other.removeByTag("red");
    assertThat(rows()).isEqualTo(ROWS);

    begin();
    other.removeByTag("blue");
    assertThat(rows()).isGreaterThan(ROWS / 2);
  }

  @Test
  void aBatchOfLargeRowsIsShorter() throws SQLException {
    IntStream.range(0, 6).forEach(key -> other.put(key, "x".repeat(400_000), List.of("large")));
    Store.Reply<?> reply = begin(Tags.of(List.of("large")));
    assertThat(other.get(0)).isNull();
    assertThat(rows()).isEqualTo(ROWS + 3);
    reply.await();
    assertThat(rows()).isEqualTo(ROWS);
  }

  @Test
  void oneThatNobodyWaitsForIsFinishedInTheBackground() throws SQLException {
    begin().leave();
    awaitRows(0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closingLeavesNoneUnfinished(boolean closedFirst) throws SQLException {
    if (closedFirst) {
      stop();
      cache.removeByTag("red");
    } else {
      begin();
      stop();
    }
    assertThat(rows()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFailureBetweenItsBatchesBringsNothingBack(boolean killed) throws Exception {
    Store.Reply<?> reply = begin();
    other.put(1, "kept");
    try (Connection writer = connect()) {
      writer.createStatement().execute("BEGIN IMMEDIATE");
      reply.await();
      assertThat(store.problem()).isPresent();
    }
    if (killed) {
      kill();
    } else {
      stop();
    }
    assertThat(rows()).isEqualTo(killed ? 0 : 1);
  }

  @Test
  void behindAHundredUnfinishedOnesItIsFinishedAtOnce() throws SQLException {
    Tags absent = Tags.of(IntStream.range(0, 300).mapToObj(n -> "absent" + n).toList());
    IntStream.range(0, 100).forEach(n -> begin(absent));
    begin();
    assertThat(cache.get(LAST)).isNull();
    assertThat(rows()).isZero();
  }
}
