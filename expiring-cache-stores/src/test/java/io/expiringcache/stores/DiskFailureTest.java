package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ExpiringCache;
import io.expiringcache.Ticker;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiskFailureTest extends DiskFixture {

  @BeforeEach
  void fill() {
    restart();
    IntStream.range(0, 200).forEach(key -> cache.put(key, "old".repeat(100)));
    restart();
  }

  /** Another connection holds SQLite's write lock meanwhile, so every write really fails. */
  private void whileWritesFail(Runnable work) throws SQLException {
    try (Connection other = connect()) {
      other.createStatement().execute("BEGIN IMMEDIATE");
      work.run();
    }
  }

  @Test
  void failedWritesAreServedFromMemoryAndMadeUpFor() throws SQLException {
    whileWritesFail(
        () -> {
          cache.remove(0);
          cache.put(1, "new");
          assertThat(Stream.of(0, 1).map(cache::get)).containsExactly(null, "new");
          assertThat(store.problem()).get().asString().contains("SQLITE_BUSY");
          assertThat(cache.stats().storeFailures()).isEqualTo(3);
        });
    while (store.problem().isPresent()) {
      cache.sweep();
    }
    restart();
    assertThat(Stream.of(0, 1, 2).map(cache::get).map(Objects::nonNull))
        .containsExactly(false, false, true);
  }

  @Test
  void aRemoveIfThatLosesTheFileHalfWayLeavesNoMatch() throws SQLException {
    IntStream.range(200, 600).forEach(key -> cache.put(key, "more"));
    whileWritesFail(() -> cache.removeIf((key, value) -> true));
    while (store.problem().isPresent()) {
      cache.sweep();
    }
    awaitRows(0);
    assertThat(cache.size()).isZero();
  }

  @Test
  void aRestartBeforeTheyAreMadeUpForBringsNothingBack() throws SQLException {
    whileWritesFail(
        () -> {
          cache.remove(0);
          stop();
        });
    restart();
    assertThat(cache.get(0)).isNull();
    assertThat(store.problem()).isEmpty();
  }

  @Test
  void anUnreadableRecordIsACountedMiss() throws SQLException {
    execute(
        "UPDATE entries SET record = CAST(replace(record, 'old', 'odd') AS BLOB) WHERE key = '0'");
    assertThat(cache.get(0, key -> "reloaded")).isEqualTo("reloaded");
    assertThat(List.of(cache.stats().unreadableRecords(), cache.stats().misses())).containsOnly(1L);
  }

  @ParameterizedTest
  @CsvSource({"0,", "4096,", "20480,", "18,19", "47,48"})
  void aDamagedFileIsSetAside(int from, Integer to) throws IOException {
    stop();
    byte[] damaged = Files.readAllBytes(folder.resolve("cache.db"));
    Arrays.fill(damaged, from, to == null ? damaged.length : to, (byte) 'x');
    Files.write(folder.resolve("cache.db"), damaged);
    restart();
    assertThat(cache.get(0)).isNull();
    cache.put(0, "new");
    restart();
    assertThat(cache.get(0)).isEqualTo("new");
    assertThat(files()).anyMatch(name -> name.matches("cache.db.damaged-\\d+"));
  }

  @Test
  void aNewerFormatIsLeftUntouched() throws Exception {
    stop();
    execute("PRAGMA user_version = 2");
    byte[] before = Files.readAllBytes(folder.resolve("cache.db"));
    restart();
    assertThat(cache.get(0, key -> "loaded")).isEqualTo("loaded");
    assertThat(store.problem()).get().asString().contains("format 2");
    stop();
    assertThat(folder.resolve("cache.db")).hasBinaryContent(before);
  }

  @Test
  void aRemovalHoldsFromACacheThatOnlyEverSawTheFileFail() throws SQLException {
    stop();
    whileWritesFail(
        () -> {
          restart();
          cache.remove(0);
          cache.close();
        });
    restart();
    assertThat(Stream.of(0, 1).map(cache::get).map(Objects::nonNull)).containsExactly(false, true);
  }

  @Test
  void anErrorInTheMiddleOfAWriteLeavesNothingOldToRead() {
    var armed = new AtomicBoolean(true);
    Ticker failingInTheWrite =
        () -> {
          boolean writing =
              StackWalker.getInstance()
                  .walk(
                      frames ->
                          frames.anyMatch(frame -> frame.getClassName().endsWith(".Database")));
          if (writing && armed.getAndSet(false)) {
            throw new OutOfMemoryError();
          }
          return 0;
        };
    restart(builder -> builder.ticker(failingInTheWrite));
    assertThatThrownBy(() -> cache.remove(0)).isInstanceOf(OutOfMemoryError.class);
    assertThat(cache.get(0)).isNull();
  }

  @Test
  void aClosedCacheDoesNotReachAnothersRowsInANewFile() throws Exception {
    var closed = cache;
    var other = ExpiringCache.builder().name("b").maxEntries(1).store(store).build();
    closed.close();
    whileWritesFail(() -> other.remove(0));
    Files.writeString(folder.resolve("cache.db"), "damage");
    Files.deleteIfExists(folder.resolve("cache.db-wal"));
    while (store.problem().isPresent()) {
      other.sweep();
    }
    List.of(1, 2).forEach(key -> other.put(key, "the other's"));

    assertThat(closed.get(1)).isNull();
    closed.put(3, "its own");
    assertThat(other.get(3)).isNull();
  }
}
