package io.expiringcache.stores.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.spi.Tags;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckpointsTest {
  private final CachePartition partition = new CachePartition("a", "1", () -> {});
  private Path file;
  private Database db;

  @BeforeEach
  void open(@TempDir Path folder) throws SQLException {
    file = folder.resolve("cache.db");
    db = new Database(file, new SizeLimit(1 << 20, () -> Long.MAX_VALUE));
    db.register(partition, false);
  }

  @AfterEach
  void close() throws SQLException {
    db.close();
  }

  /** Each value is more than the log is meant to hold. */
  private void put(String key) throws SQLException {
    db.apply(List.of(new Edit.Put(partition, key, Long.MAX_VALUE, new byte[150_000], Tags.none())));
  }

  @Test
  void noOtherCheckpointIsMadeUntilADetachedOneHasEnded() throws Exception {
    put("cleared");
    db.apply(List.of(new Edit.Clear(partition)));
    byte[] before = Files.readAllBytes(file);

    Runnable detached = db.removeClearedAndDetachCheckpoint().orElseThrow();
    FutureTask<Boolean> recycling =
        new FutureTask<>(
            () -> {
              db.recycleLog();
              return true;
            });
    Thread other = new Thread(recycling);
    try {
      put("1");
      db.fitLimit();
      put("2");
      other.start();
      while (other.isAlive() && other.getState() != Thread.State.WAITING) {
        Thread.yield();
      }
      assertThat(file).hasBinaryContent(before);
    } finally {
      detached.run();
    }
    recycling.get();
    assertThat(db.read(partition, List.of("cleared", "1", "2"))).containsOnlyKeys("1", "2");
  }

  @Test
  void aDetachedCheckpointCopiesTheLog() throws Exception {
    db.apply(List.of(new Edit.Put(partition, "1", Long.MAX_VALUE, new byte[50_000], Tags.none())));
    db.apply(List.of(new Edit.Clear(partition)));
    assertThat(Files.size(file)).isLessThan(50_000);
    db.removeClearedAndDetachCheckpoint().orElseThrow().run();
    assertThat(Files.size(file)).isGreaterThan(50_000);
  }

  @Test
  void noneIsDetachedWithoutACommitAndSqliteGoesOnMakingItsOwn() throws Exception {
    assertThat(db.removeClearedAndDetachCheckpoint()).isEmpty();
    put("1");
    assertThat(Files.size(file)).isGreaterThan(150_000);
  }
}
