package io.expiringcache.stores.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.internal.spi.Tags;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SizeLimitTest {
  private final AtomicInteger failures = new AtomicInteger();
  private final CachePartition partition = new CachePartition("a", "1", failures::incrementAndGet);
  private final CachePartition other = new CachePartition("b", "1", failures::incrementAndGet);

  @Test
  void theFileStaysWithinTheVolumesSpaceAndGrowsWithIt(@TempDir Path folder) throws Exception {
    AtomicLong space = new AtomicLong(200_000);
    Path file = folder.resolve("cache.db");
    Database db = new Database(file, new SizeLimit(1 << 30, space::get));
    db.register(partition, false);

    put(db, 0, 500);
    assertThat(Files.size(file) + Files.size(folder.resolve("cache.db-wal")))
        .isLessThan(space.get());
    assertThat(db.read(partition, List.of("0", "499"))).containsOnlyKeys("499");

    space.set(2_000_000);
    put(db, 500, 1000);
    assertThat(db.read(partition, List.of("499", "999"))).hasSize(2);
    db.close();
  }

  private void put(Database db, int from, int to) throws Exception {
    for (int key = from; key < to; key++) {
      SpaceReclaimer.write(
          db,
          List.of(new Edit.Put(partition, "" + key, Long.MAX_VALUE, new byte[900], Tags.none())),
          List.of(partition));
    }
  }

  /** The rows of the other cache are the oldest, so they would be the first to go. */
  private void fillAndClear(Database db, int size, int rows) throws Exception {
    db.register(other, false);
    db.register(partition, false);
    db.apply(List.of(new Edit.Put(other, "kept", Long.MAX_VALUE, new byte[900], Tags.none())));
    db.apply(
        IntStream.range(0, rows)
            .<Edit>mapToObj(
                key ->
                    new Edit.Put(partition, "" + key, Long.MAX_VALUE, new byte[size], Tags.none()))
            .toList());
    db.apply(List.of(new Edit.Clear(partition)));
  }

  @Test
  void clearedRowsGoBeforeLiveOnesHoweverManyAValueNeeds(@TempDir Path folder) throws Exception {
    Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 20, () -> 1L << 30));
    fillAndClear(db, 10, 9000);

    SpaceReclaimer.write(
        db,
        List.of(new Edit.Put(partition, "large", Long.MAX_VALUE, new byte[500_000], Tags.none())),
        List.of(partition, other));
    put(db, 0, 150);

    assertThat(db.read(other, List.of("kept"))).hasSize(1);
    assertThat(db.keysFrom(partition, "", 1000)).hasSize(151);
    db.close();
  }

  @Test
  void aLoweredMaximumDoesNotCountClearedRows(@TempDir Path parent) throws Exception {
    Folder folder = new Folder(parent.resolve("it's 100% odd?"));
    Database db = Compaction.open(folder, new SizeLimit(1 << 30, folder::usableBytes));
    fillAndClear(db, 900, 500);
    db.close();
    Files.writeString(folder.path.resolve("cache.db.copy"), "what a kill left of an earlier copy");

    db = Compaction.open(folder, new SizeLimit(128 << 10, folder::usableBytes));
    assertThat(db.read(other, List.of("kept"))).hasSize(1);
    db.close();
    assertThat(Files.size(folder.database)).isLessThan(128 << 10);
    assertThat(Files.getPosixFilePermissions(folder.database)).hasSize(2);
    assertThat(folder.path.toFile().list()).containsExactlyInAnyOrder("cache.db", "cache.lock");
    folder.close();
  }

  @Test
  void aClearThatIsRolledBackLeavesTheCacheItsRows(@TempDir Path folder) throws Exception {
    Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 30, () -> 200_000));
    db.register(partition, false);
    put(db, 0, 1);
    List<Edit> edits =
        List.of(
            new Edit.Clear(partition),
            new Edit.Put(partition, "1", Long.MAX_VALUE, new byte[300_000], Tags.none()));

    assertThatThrownBy(() -> db.apply(edits)).matches(Sql::isFull);
    assertThat(db.removeCleared()).isFalse();
    assertThat(db.read(partition, List.of("0"))).hasSize(1);

    SpaceReclaimer.write(db, edits, List.of(partition));
    assertThat(db.read(partition, List.of("0"))).isEmpty();
    db.close();
  }

  @Test
  void aBulkRemovalThatIsRolledBackStartsAgainFromItsFirstRow(@TempDir Path folder)
      throws Exception {
    Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 30, () -> 200_000));
    db.register(partition, false);
    Tags red = Tags.of(List.of("red"));
    for (int key = 0; key < 20; key++) {
      db.apply(List.of(new Edit.Put(partition, "" + key, Long.MAX_VALUE, new byte[1], red)));
    }
    Edit removal = new Edit.RemoveByTags(partition, red);
    Edit tooLarge = new Edit.Put(partition, "k", Long.MAX_VALUE, new byte[300_000], Tags.none());

    assertThatThrownBy(() -> db.apply(List.of(removal, tooLarge))).matches(Sql::isFull);
    db.apply(List.of(removal));
    while (db.resumeRemoval(removal)) {
      assertThat(db.read(partition, List.of("0", "19"))).isEmpty();
    }

    assertThat(db.keysFrom(partition, "", 100)).isEmpty();
    assertThat(db.unfinishedRemovals()).isEmpty();
    db.close();
  }

  @Test
  void aValueThatCannotFitOnlyRemovesTheOneBeforeIt(@TempDir Path folder) throws Exception {
    Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 30, () -> 200_000));
    db.register(partition, false);
    put(db, 0, 1);

    SpaceReclaimer.write(
        db,
        List.of(new Edit.Put(partition, "0", Long.MAX_VALUE, new byte[300_000], Tags.none())),
        List.of(partition));

    assertThat(db.read(partition, List.of("0"))).isEmpty();
    assertThat(failures).hasValue(1);
    db.close();
  }
}
