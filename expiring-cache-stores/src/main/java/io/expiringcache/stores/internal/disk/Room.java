package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/** Writes to a file that may be full. Expired rows make room first, and then the oldest. */
final class Room {
  private static final int MAX_PURGES = 100;

  private Room() {}

  static void write(Database db, List<Edit> edits, Collection<Shelf> shelves) throws SQLException {
    if (edits.size() == 1) {
      makeFor(db, () -> db.apply(edits), shelves);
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
    if (db.fitLimit()) {
      return true;
    }
    boolean freed = false;
    for (Shelf shelf : shelves) {
      freed |= db.removeExpired(shelf);
    }
    return freed || db.removeOldest();
  }
}
