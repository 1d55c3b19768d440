package io.expiringcache.stores.internal.disk;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Optional;

/**
 * Rewrites the database without its free space, before it is used. That shrinks one whose maximum
 * was lowered, and erases what deleted rows have left in one that is now to be encrypted.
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
      // Without space for the copy, the file keeps its size and reuses its free pages.
      replaceWithCopy(db, folder)
          .ifPresent(
              reason -> warn("The cache file cannot be shrunk to its new maximum: " + reason));
    } finally {
      if (!fits) {
        db.close();
      }
    }
    return new Database(folder.database, limit);
  }

  /** Keeps the encrypted rows, and returns whether the folder is now free of all other values. */
  static boolean erasePlainValues(Folder folder, SizeLimit limit) throws SQLException, IOException {
    folder.deleteCopy();
    folder.deleteSetAside();
    if (!Files.exists(folder.database)) {
      // A log may have been left without it.
      folder.deleteDatabase();
      return true;
    }
    Database db = new Database(folder.createPrivately(folder.database), limit);
    try {
      db.removeUnencrypted();
      db.trimToMaximum();
      Optional<String> failure = replaceWithCopy(db, folder);
      failure.ifPresent(
          reason -> warn("The cache file may still hold unencrypted values: " + reason));
      return failure.isEmpty();
    } finally {
      db.close();
    }
  }

  /** Returns the reason if it cannot. */
  private static Optional<String> replaceWithCopy(Database db, Folder folder)
      throws SQLException, IOException {
    try {
      Path copy = folder.createCopy();
      db.copyTo(copy);
      db.close();
      folder.replaceDatabaseWithCopy();
      return Optional.empty();
    } catch (SQLException | IOException e) {
      if (e instanceof SQLException failure && Sql.isDamage(failure)) {
        throw failure;
      }
      return Optional.of(String.valueOf(e.getMessage()));
    } finally {
      folder.deleteCopy();
    }
  }

  private static void warn(String message) {
    System.getLogger("io.expiringcache").log(Level.WARNING, message);
  }
}
