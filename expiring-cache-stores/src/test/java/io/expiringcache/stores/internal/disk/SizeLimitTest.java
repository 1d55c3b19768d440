package io.expiringcache.stores.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SizeLimitTest {
  private final AtomicInteger failures = new AtomicInteger();
  private final CachePartition partition = new CachePartition("a", "1", failures::incrementAndGet);

  @Test
  void theFileStaysWithinTheVolumesRoomAndGrowsWithIt(@TempDir Path folder) throws Exception {
    AtomicLong room = new AtomicLong(200_000);
    Path file = folder.resolve("cache.db");
    Database db = new Database(file, new SizeLimit(1 << 30, room::get));
    db.register(partition, false);

    put(db, 0, 500);
    assertThat(Files.size(file) + Files.size(folder.resolve("cache.db-wal")))
        .isLessThan(room.get());
    assertThat(db.read(partition, List.of("0", "499"))).containsOnlyKeys("499");

    room.set(2_000_000);
    put(db, 500, 1000);
    assertThat(db.read(partition, List.of("499", "999"))).hasSize(2);
    db.close();
  }

  private void put(Database db, int from, int to) throws Exception {
    for (int key = from; key < to; key++) {
      SpaceReclaimer.write(
          db,
          List.of(new Edit.Put(partition, "" + key, Long.MAX_VALUE, new byte[900])),
          List.of(partition));
    }
  }

  @Test
  void aValueThatCannotFitOnlyRemovesTheOneBeforeIt(@TempDir Path folder) throws Exception {
    Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 30, () -> 200_000));
    db.register(partition, false);
    put(db, 0, 1);

    SpaceReclaimer.write(
        db,
        List.of(new Edit.Put(partition, "0", Long.MAX_VALUE, new byte[300_000])),
        List.of(partition));

    assertThat(db.read(partition, List.of("0"))).isEmpty();
    assertThat(failures).hasValue(1);
    db.close();
  }
}
