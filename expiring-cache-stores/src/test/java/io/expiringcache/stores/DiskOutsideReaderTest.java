package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** SQLite cannot empty its log while another connection has a transaction open. */
class DiskOutsideReaderTest extends DiskFixture {
  private void fill(int rows) {
    maxBytes = 2 << 20;
    restart(builder -> builder.tagger((key, value) -> List.of("red")));
    cache.getAll(
        IntStream.range(0, rows).boxed().toList(),
        keys -> keys.stream().collect(Collectors.toMap(key -> key, key -> "old")));
    restart();
  }

  private Connection reader() throws SQLException {
    Connection reader = connect();
    reader.setAutoCommit(false);
    reader.createStatement().executeQuery("SELECT count(*) FROM entries").close();
    return reader;
  }

  private void assertBoundedAndReported() {
    assertThat(folder.resolve("cache.db-wal").toFile().length()).isLessThan(maxBytes / 4);
    assertThat(store.problem()).get().asString().contains("keeps a transaction open");
  }

  @ParameterizedTest
  @ValueSource(strings = {"small puts", "large puts", "tagged puts", "removals", "a tag"})
  void theLogStaysWithinItsShareOfTheLimit(String work) throws SQLException {
    fill(work.equals("a tag") ? 1500 : 300);
    List<String> tags = IntStream.range(0, 20).mapToObj(n -> "tag" + n).toList();
    Connection reader = reader();
    try (reader) {
      for (int key = 0; key < 300; key++) {
        switch (work) {
          case "small puts" -> cache.put(key, "new");
          case "large puts" -> cache.put(key % 5, key + "x".repeat(50_000));
          case "tagged puts" -> cache.put(key, "new", tags);
          case "a tag" -> cache.removeByTag("red");
          default -> cache.remove(key);
        }
      }
      assertBoundedAndReported();
    }
  }

  @Test
  void rowsWithManyTagsCannotBeRemovedPastTheLimit() throws SQLException {
    fill(0);
    for (int key = 0; key < 30; key++) {
      String own = key + ":";
      cache.put(key, "new", IntStream.range(0, 50).mapToObj(n -> own + n).toList());
    }
    Connection reader = reader();
    try (reader) {
      IntStream.range(0, 30).forEach(cache::remove);
      assertBoundedAndReported();
    }
  }

  @Test
  void theStoreReturnsWhenTheReaderEndsAndHasMissedNoInvalidation() throws SQLException {
    fill(301);
    try (Connection reader = reader()) {
      IntStream.range(0, 300).forEach(cache::remove);
      assertBoundedAndReported();
      reader.rollback();
      while (store.problem().isPresent()) {
        cache.sweep();
      }
    }
    restart();
    assertThat(Stream.of(0, 299, 300).map(cache::get)).containsExactly(null, null, "old");
  }

  @Test
  void aRestartBesideTheReaderAddsNothingToTheLog() throws SQLException {
    fill(300);
    Connection reader = reader();
    try (reader) {
      IntStream.range(0, 300).forEach(cache::remove);
      long length = folder.resolve("cache.db-wal").toFile().length();
      restart();
      cache.put(0, "new");
      assertBoundedAndReported();
      assertThat(folder.resolve("cache.db-wal")).hasSize(length);
    }
    restart();
    assertThat(cache.get(299)).isNull();
    assertThat(store.problem()).isEmpty();
  }

  @Test
  void aReaderIsNoProblemWhileLittleIsWritten() throws SQLException {
    fill(0);
    Connection reader = reader();
    try (reader) {
      IntStream.range(0, 20).forEach(key -> cache.put(key, "new"));
      assertThat(cache.get(0)).isEqualTo("new");
      assertThat(store.problem()).isEmpty();
    }
  }
}
