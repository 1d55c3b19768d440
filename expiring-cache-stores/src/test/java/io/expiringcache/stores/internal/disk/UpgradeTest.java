package io.expiringcache.stores.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Takes a file of the first release to this version, and back. */
class UpgradeTest {
  @TempDir Path folder;
  private Path file;
  private CachePartition partition;
  private long rows;

  @BeforeEach
  void copyTheReleasesFile() throws Exception {
    file = folder.resolve("cache.db");
    try (InputStream released = getClass().getResourceAsStream("/release-5514c27/format-1.db")) {
      Files.copy(released, file);
    }
    partition = new CachePartition("a", text("SELECT version FROM caches"), () -> {});
    partition.clock = () -> 0;
    rows = Long.parseLong(text("SELECT count(*) FROM entries"));
    assertThat(rows).isPositive();
  }

  private static Database open(Path file) throws SQLException {
    return new Database(file, new SizeLimit(1 << 30, () -> Long.MAX_VALUE));
  }

  private String text(String query) throws SQLException {
    try (Connection connection = SqliteDriver.connect(file)) {
      return connection.createStatement().executeQuery(query).getString(1);
    }
  }

  @Test
  void theFileKeepsItsFormatAndItsSize() throws SQLException {
    String pages = text("PRAGMA page_count");
    open(file).close();
    assertThat(List.of(text("PRAGMA user_version"), text("PRAGMA page_count")))
        .containsExactly("1", pages);
  }

  /** Every write only appends to the log, so a kill at any point leaves some start of it. */
  @Test
  void aKillAtAnyPointOfTheFirstStartAndClearLeavesAllRowsOrNone() throws Exception {
    byte[] before = Files.readAllBytes(file);
    Database db = open(file);
    db.register(partition, false);
    db.apply(List.of(new Edit.Clear(partition)));
    long clearedAt = Files.size(folder.resolve("cache.db-wal"));
    assertThat(db.removeCleared()).isTrue();
    byte[] log = Files.readAllBytes(folder.resolve("cache.db-wal"));
    assertThat(file).hasBinaryContent(before);
    db.close();

    List<Integer> lengths = new ArrayList<>(List.of((int) clearedAt, log.length));
    // Half a frame at a time up to the clear, and in longer steps through the deletion.
    for (int length = 0; length < log.length; length += length < clearedAt ? 524 : 5000) {
      lengths.add(length);
    }
    for (int length : lengths) {
      assertThat(liveRowsAfterKill(before, Arrays.copyOf(log, length)))
          .as("with %d bytes of the log", length)
          .isEqualTo(length < clearedAt ? rows : 0);
    }
  }

  private long liveRowsAfterKill(byte[] database, byte[] log) throws IOException, SQLException {
    Files.write(file, database);
    Files.write(folder.resolve("cache.db-wal"), log);
    Database db = open(file);
    try {
      db.register(partition, false);
      return db.read(partition, db.newestKeys(partition, Long.MAX_VALUE)).size();
    } finally {
      db.close();
    }
  }

  @Test
  void afterARollbackTheReleaseFindsNoClearedRow() throws SQLException {
    Database db = open(file);
    db.register(partition, false);
    db.apply(List.of(new Edit.Clear(partition)));
    db.close();
    String visible = "SELECT count(*) FROM entries WHERE cache IN (SELECT id FROM caches)";
    assertThat(text("SELECT count(*) FROM entries")).isEqualTo("" + rows);

    // How the release opens a cache, and forgets one. Its next cache then gets the first id again.
    String register =
        "INSERT OR IGNORE INTO caches (name, version, clock_offset, seen) VALUES ('a', '', 0, 0)";
    for (String sql : List.of(register, "DELETE FROM caches WHERE name = 'a'", register)) {
      try (Connection connection = SqliteDriver.connect(file);
          Statement statement = connection.createStatement()) {
        statement.execute(sql);
      }
      assertThat(text(visible)).isEqualTo("0");
    }
    assertThat(text("SELECT id FROM caches")).isEqualTo("1");
  }
}
