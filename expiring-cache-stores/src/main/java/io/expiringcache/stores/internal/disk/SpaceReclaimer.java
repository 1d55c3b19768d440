package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/**
 * Writes to a file that may be full. It frees cleared rows first, then expired, then the oldest.
 */
final class SpaceReclaimer {
  private static final int MAX_PURGES = 100;

  /** Each purge frees twice as many batches as the last, so these reach the end of any file. */
  private static final int PURGES_BEFORE_LIVE_ROWS = 30;

  private SpaceReclaimer() {}

  static void write(Database db, List<Edit> edits, Collection<CachePartition> partitions)
      throws SQLException {
    if (edits.size() <= 1) {
      for (Edit edit : edits) {
        writeOne(db, edit, partitions);
      }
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
      db.checkLog();
      write(db, edits.subList(edits.size() / 2, edits.size()), partitions);
    }
  }

  private static void writeOne(Database db, Edit edit, Collection<CachePartition> partitions)
      throws SQLException {
    // Even a clear may need a new page. The rows that it is about to clear provide that.
    Sql.Batch dead =
        () ->
            removeDead(db, partitions)
                || (edit instanceof Edit.Clear && db.removeSome(edit.partition()));
    try {
      makeFor(db, () -> db.apply(List.of(edit)), dead);
    } catch (SQLException e) {
      if (!Sql.isFull(e) || !(edit instanceof Edit.Put)) {
        throw e;
      }
      // One value that does not fit is no reason to stop using the file.
      db.apply(List.of(edit.asRemoval()));
      edit.partition().onFailure.run();
    }
  }

  /** Deletes the next batch of an invalidation's rows, and returns whether it has more. */
  static boolean resumeRemoval(Database db, Edit edit, Collection<CachePartition> partitions)
      throws SQLException {
    boolean[] more = {false};
    makeFor(db, () -> more[0] = db.resumeRemoval(edit), partitions);
    return more[0];
  }

  static void makeFor(Database db, Sql.Work work, Collection<CachePartition> partitions)
      throws SQLException {
    makeFor(db, work, () -> removeDead(db, partitions));
  }

  private static void makeFor(Database db, Sql.Work work, Sql.Batch dead) throws SQLException {
    for (int purges = 0; ; purges++) {
      try {
        work.run();
        return;
      } catch (SQLException e) {
        if (!Sql.isFull(e) || purges == MAX_PURGES || !purge(db, dead, purges)) {
          throw e;
        }
      }
    }
  }

  private static boolean purge(Database db, Sql.Batch dead, int purges) throws SQLException {
    boolean freed = db.fitLimit();
    if (purges > 0) {
      db.recycleLog();
    } else if (db.isOnFullVolume()) {
      // It may be only the log that cannot grow, and then no row has to go.
      db.recycleLog();
      return true;
    }
    long batches = 1L << Math.min(purges, PURGES_BEFORE_LIVE_ROWS);
    for (; batches > 0 && dead.remove(); batches--) {
      freed = true;
    }
    // A trickle of expiring rows must not use up the attempts.
    return (freed && purges < PURGES_BEFORE_LIVE_ROWS) || db.removeOldest() || freed;
  }

  private static boolean removeDead(Database db, Collection<CachePartition> partitions)
      throws SQLException {
    if (db.removeCleared()) {
      return true;
    }
    boolean found = false;
    for (CachePartition partition : partitions) {
      found |= db.removeExpired(partition);
    }
    return found;
  }
}
