package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.stats.Event;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/** Writes to a file that may be full. Expired rows make room first, and then the oldest. */
final class Room {
  private static final int MAX_PURGES = 100;

  private Room() {}

  static void write(Database db, List<Edit> edits, Collection<Shelf> shelves) throws SQLException {
    if (edits.size() == 1) {
      writeOne(db, edits.get(0), shelves);
      return;
    }
    try {
      db.apply(edits);
    } catch (SQLException e) {
      if (!Sql.isFull(e)) {
        throw e;
      }
      // The batch itself may be larger than the file.
      write(db, edits.subList(0, edits.size() / 2), shelves);
      write(db, edits.subList(edits.size() / 2, edits.size()), shelves);
    }
  }

  private static void writeOne(Database db, Edit edit, Collection<Shelf> shelves)
      throws SQLException {
    try {
      makeFor(db, () -> db.apply(List.of(edit)), shelves);
    } catch (SQLException e) {
      if (!Sql.isFull(e) || !(edit instanceof Edit.Put)) {
        throw e;
      }
      // One value that does not fit is no reason to stop using the file.
      db.apply(List.of(edit.asRemoval()));
      edit.shelf().counters.count(Event.STORE_FAILURE);
    }
  }

  static void makeFor(Database db, Sql.Work work, Collection<Shelf> shelves) throws SQLException {
    for (int purges = 0; ; purges++) {
      try {
        work.run();
        return;
      } catch (SQLException e) {
        if (!Sql.isFull(e) || purges == MAX_PURGES || !purge(db, shelves, purges > 0)) {
          throw e;
        }
      }
    }
  }

  private static boolean purge(Database db, Collection<Shelf> shelves, boolean stillFull)
      throws SQLException {
    if (stillFull) {
      db.recycleLog();
    }
    boolean freed = db.fitLimit();
    for (Shelf shelf : shelves) {
      freed |= db.removeExpired(shelf);
    }
    // A trickle of expiring rows must not use up the attempts.
    return (freed && !stillFull) || db.removeOldest() || freed;
  }
}
