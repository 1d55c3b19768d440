package io.expiringcache.stores.internal.disk;

import java.io.File;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Objects;
import org.sqlite.SQLiteJDBCLoader;

/**
 * Loads SQLite's native library, from the store's folder if the temporary folder will not do.
 *
 * <p>The driver unpacks the library into the folder that a system property names, and loads it from
 * there. If that fails as it connects, it never tries again, so its loader is called beforehand.
 */
final class NativeLibrary {
  private static final String FOLDER_PROPERTY = "org.sqlite.tmpdir";
  private static final String OWN_FOLDER = "cache.native-";

  /** The library takes about half of this. */
  private static final long BYTES = 2 << 20;

  private static boolean loaded;
  private static boolean tried;

  private NativeLibrary() {}

  static synchronized void load(Path folder) throws SQLException {
    if (loaded) {
      return;
    }
    String temporary = System.getProperty(FOLDER_PROPERTY, System.getProperty("java.io.tmpdir"));
    // The driver logs each failure at length, so it is not asked where it is bound to fail.
    loaded =
        (mayFit(new File(temporary)) && allowsPrograms(new File(temporary)) && initialize())
            || (mayFit(folder.toFile()) && initializeIn(folder));
    tried = true;
    if (!loaded) {
      String failure =
          "SQLite's native library cannot be loaded from " + temporary + " or from " + folder;
      throw mayFit(folder.toFile())
          ? new SqliteDriver.UnusableException(
              failure
                  + ". Set the system property "
                  + FOLDER_PROPERTY
                  + " to a folder that is writable and not mounted noexec, or org.sqlite.lib.path"
                  + " to one that holds the library for this platform.")
          : Sql.full(failure + ", whose volume is full");
    }
  }

  /** The first attempt is always made, since the driver may not need to unpack anything. */
  private static boolean mayFit(File folder) {
    return !tried || Folder.freeBytes(folder) >= BYTES;
  }

  /** On a volume that is mounted noexec, no file counts as executable, whatever its mode. */
  private static boolean allowsPrograms(File folder) {
    try {
      Path probe = Files.createTempFile(folder.toPath(), "expiring-cache", null);
      try {
        return probe.toFile().setExecutable(true) && Files.isExecutable(probe);
      } finally {
        Files.delete(probe);
      }
    } catch (IOException e) {
      return false;
    }
  }

  @SuppressWarnings("LockOnNonEnclosingClassLiteral")
  private static boolean initializeIn(Path folder) {
    deleteUnpacked(folder);
    // The loader's own lock keeps it from seeing our value when another thread calls it.
    synchronized (SQLiteJDBCLoader.class) {
      String before = System.getProperty(FOLDER_PROPERTY);
      try {
        System.setProperty(FOLDER_PROPERTY, privateFolderIn(folder).toString());
        return initialize();
      } finally {
        if (before == null) {
          System.clearProperty(FOLDER_PROPERTY);
        } else {
          System.setProperty(FOLDER_PROPERTY, before);
        }
        deleteUnpacked(folder);
      }
    }
  }

  /** A full volume may refuse a folder. The driver can still find a library that is installed. */
  private static Path privateFolderIn(Path folder) {
    try {
      return Files.createTempDirectory(folder, OWN_FOLDER);
    } catch (IOException e) {
      return folder.resolve(OWN_FOLDER);
    }
  }

  /** A loaded library needs no file, except on Windows, where the next start deletes it. */
  private static void deleteUnpacked(Path folder) {
    for (File own : list(folder.toFile())) {
      if (own.getName().startsWith(OWN_FOLDER) && !Files.isSymbolicLink(own.toPath())) {
        for (File file : list(own)) {
          file.delete();
        }
        own.delete();
      }
    }
  }

  private static File[] list(File folder) {
    return Objects.requireNonNullElse(folder.listFiles(), new File[0]);
  }

  private static boolean initialize() {
    try {
      return SQLiteJDBCLoader.initialize();
    } catch (Exception | LinkageError e) {
      System.getLogger("io.expiringcache").log(Level.DEBUG, "SQLite could not be loaded", e);
      return false;
    }
  }
}
