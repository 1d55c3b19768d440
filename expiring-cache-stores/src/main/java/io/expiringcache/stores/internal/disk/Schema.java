package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.List;

/** Creates the tables, or checks that a file has them. See docs/disk.md for the format. */
final class Schema {
  static final int FORMAT = 1;

  private static final int APPLICATION_ID = 0x45784361;

  /**
   * The first release knows nothing of cleared rows, and may give their id to a new cache. With
   * this in the file it deletes them as it does so, which makes a rollback safe without a new
   * format. The text is short enough for the first page, so a file at its size limit does not grow.
   */
  private static final String TRIGGER =
      "CREATE TRIGGER start_empty AFTER INSERT ON caches"
          + " BEGIN DELETE FROM entries WHERE cache = new.id; END";

  private Schema() {}

  static void checkOrCreate(Sql sql) throws SQLException {
    long format = sql.pragma("user_version");
    if (format > FORMAT) {
      throw new SQLException("The file is of a newer format");
    }
    List<String> names = sql.query(Query.SCHEMA_NAMES, row -> row.getString(1));
    if (names.isEmpty()) {
      sql.inTransaction(() -> create(sql));
    } else if (format != FORMAT
        || sql.pragma("application_id") != APPLICATION_ID
        || !names.containsAll(List.of("caches", "entries"))) {
      throw Sql.damage("The file is not a cache's");
    } else if (!names.contains("start_empty")) {
      sql.execute(TRIGGER);
    }
  }

  private static void create(Sql sql) throws SQLException {
    sql.execute(
        """
        CREATE TABLE caches (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, version TEXT NOT NULL,
          clock_offset INTEGER NOT NULL, seen INTEGER NOT NULL)""");
    sql.execute(
        """
        CREATE TABLE entries (id INTEGER PRIMARY KEY, cache INTEGER NOT NULL, key TEXT NOT NULL,
          expires INTEGER NOT NULL, checksum INTEGER NOT NULL, record BLOB NOT NULL, UNIQUE (cache, key))""");
    sql.execute("CREATE INDEX entries_by_expiry ON entries (cache, expires)");
    sql.execute(TRIGGER);
    sql.execute("PRAGMA application_id = " + APPLICATION_ID);
    sql.execute("PRAGMA user_version = " + FORMAT);
  }
}
