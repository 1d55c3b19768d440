package io.expiringcache.stores.internal.disk;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Objects;
import java.util.Properties;
import org.sqlite.SQLiteConfig;

/** Connects through whichever version of sqlite-jdbc the application has. */
final class SqliteDriver {
  /** The oldest that the store's tests have passed on. A driver is numbered after its SQLite. */
  private static final String LEAST_VERSION = "3.36.0";

  static final int BUSY_MILLIS = 250;

  private SqliteDriver() {}

  static Connection connect(Path file) throws SQLException {
    NativeLibrary.load(Objects.requireNonNull(file.getParent()));
    // By name, since a driver ignores an option that it does not know, but may lack its setter.
    Properties options = new Properties();
    options.setProperty("busy_timeout", String.valueOf(BUSY_MILLIS));
    options.setProperty("jdbc.get_generated_keys", "false");
    // As a URI, so that a question mark in the path is not taken for options.
    Connection connection =
        new SQLiteConfig(options).createConnection("jdbc:sqlite:" + file.toUri().toASCIIString());
    try {
      String version = connection.getMetaData().getDatabaseProductVersion();
      if (Arrays.compare(numbers(version), numbers(LEAST_VERSION)) < 0) {
        throw new UnusableException(
            "The disk store needs org.xerial:sqlite-jdbc "
                + LEAST_VERSION
                + " or later, but the driver has SQLite "
                + version
                + ". Upgrade that dependency.");
      }
      return connection;
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  private static int[] numbers(String version) {
    return Arrays.stream(version.split("\\D+")).mapToInt(Integer::parseInt).toArray();
  }

  /** A failure that only a restart can end. The message says what to change. */
  static final class UnusableException extends SQLException {
    private static final long serialVersionUID = 1;

    UnusableException(String message) {
      super(message);
    }
  }
}
