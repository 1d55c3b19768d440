package io.expiringcache.stores.internal.disk;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.sql.SQLException;

/**
 * Opens the database, and first shrinks one that is over its maximum, because that was lowered.
 *
 * <p>SQLite's plain VACUUM needs a temporary folder, or as much memory as the file. So a compact
 * copy is written beside the file and renamed over it. A kill leaves one or the other, whole.
 */
final class Compaction {
  private Compaction() {}

  static Database open(Folder folder, SizeLimit limit) throws SQLException, IOException {
    folder.deleteCopy();
    Database db = new Database(folder.createPrivately(folder.database), limit);
    boolean fits = false;
    try {
      fits = !db.isOverMaximum();
      if (fits) {
        return db;
      }
      db.trimToMaximum();
      replaceWithCopy(db, folder);
    } finally {
      if (!fits) {
        db.close();
      }
    }
    return new Database(folder.database, limit);
  }

  /** Without space for the copy, the file keeps its size and reuses its free pages. */
  private static void replaceWithCopy(Database db, Folder folder) throws SQLException, IOException {
    try {
      Path copy = folder.createCopy();
      db.copyTo(copy);
      db.close();
      folder.replaceDatabaseWithCopy();
    } catch (SQLException | IOException e) {
      if (e instanceof SQLException failure && Sql.isDamage(failure)) {
        throw failure;
      }
      System.getLogger("io.expiringcache")
          .log(
              Level.WARNING,
              "The cache file cannot be shrunk to its new maximum: " + e.getMessage());
    } finally {
      folder.deleteCopy();
    }
  }
}
