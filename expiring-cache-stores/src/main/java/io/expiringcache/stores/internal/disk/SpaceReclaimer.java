package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/** Writes to a file that may be full. Expired rows make room first, and then the oldest. */
final class SpaceReclaimer {
  private static final int MAX_PURGES = 100;

  private SpaceReclaimer() {}

  static void write(Database db, List<Edit> edits, Collection<CachePartition> partitions)
      throws SQLException {
    if (edits.size() == 1) {
      writeOne(db, edits.get(0), partitions);
      return;
    }
    try {
      db.apply(edits);
    } catch (SQLException e) {
      if (!Sql.isFull(e)) {
        throw e;
      }
      // The batch itself may be larger than the file.
      write(db, edits.subList(0, edits.size() / 2), partitions);
      write(db, edits.subList(edits.size() / 2, edits.size()), partitions);
    }
  }

  private static void writeOne(Database db, Edit edit, Collection<CachePartition> partitions)
      throws SQLException {
    try {
      makeFor(db, () -> db.apply(List.of(edit)), partitions);
    } catch (SQLException e) {
      if (!Sql.isFull(e) || !(edit instanceof Edit.Put)) {
        throw e;
      }
      // One value that does not fit is no reason to stop using the file.
      db.apply(List.of(edit.asRemoval()));
      edit.partition().onFailure.run();
    }
  }

  static void makeFor(Database db, Sql.Work work, Collection<CachePartition> partitions)
      throws SQLException {
    for (int purges = 0; ; purges++) {
      try {
        work.run();
        return;
      } catch (SQLException e) {
        if (!Sql.isFull(e) || purges == MAX_PURGES || !purge(db, partitions, purges > 0)) {
          throw e;
        }
      }
    }
  }

  private static boolean purge(
      Database db, Collection<CachePartition> partitions, boolean stillFull) throws SQLException {
    if (stillFull) {
      db.recycleLog();
    }
    boolean freed = db.fitLimit();
    for (CachePartition partition : partitions) {
      freed |= db.removeExpired(partition);
    }
    // A trickle of expiring rows must not use up the attempts.
    return (freed && !stillFull) || db.removeOldest() || freed;
  }
}
