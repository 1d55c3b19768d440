package io.expiringcache.stores.internal.disk;

import io.expiringcache.stores.internal.codec.CacheCodec;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.zip.CRC32C;

/** The tables, and every statement on them. Not thread-safe. See docs/disk.md for the format. */
final class Database {
  static final int FORMAT = 1;

  private static final int APPLICATION_ID = 0x45784361;

  /** A commit logs whole pages, at least three of them, so small ones mean far fewer bytes. */
  private static final int PAGE_BYTES = 1024;

  private static final int ROWS_PER_TURN = 1000;

  /** How far ahead the latest time is noted, so that it need not be rewritten with every row. */
  private static final long SEEN_MARGIN = TimeUnit.SECONDS.toNanos(1);

  private final SizeLimit limit;
  private final Sql sql;

  Database(Path file, SizeLimit limit) throws SQLException {
    sql = new Sql(file);
    this.limit = limit;
    try {
      sql.execute("PRAGMA page_size = " + PAGE_BYTES);
      checkOrCreate();
      // A commit reaches the operating system, which is all that surviving a kill needs.
      sql.execute("PRAGMA journal_mode = WAL");
      sql.execute("PRAGMA synchronous = NORMAL");
      sql.execute("PRAGMA cache_size = -16000");
      shrinkTo(limit.maxPages(sql));
      limit.fit(sql);
    } catch (SQLException | RuntimeException e) {
      sql.close();
      throw e;
    }
  }

  private void checkOrCreate() throws SQLException {
    long format = sql.number("PRAGMA user_version");
    if (format > FORMAT) {
      throw new SQLException("The file is of a newer format");
    } else if (sql.number("SELECT count(*) FROM sqlite_master") == 0) {
      sql.inTransaction(this::create);
    } else if (format != FORMAT
        || sql.number("PRAGMA application_id") != APPLICATION_ID
        || sql.number("SELECT count(*) FROM sqlite_master WHERE name IN ('caches', 'entries')")
            != 2) {
      throw Sql.damage("The file is not a cache's");
    }
  }

  private void create() throws SQLException {
    sql.execute(
        """
        CREATE TABLE caches (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, version TEXT NOT NULL,
          clock_offset INTEGER NOT NULL, seen INTEGER NOT NULL)""");
    sql.execute(
        """
        CREATE TABLE entries (id INTEGER PRIMARY KEY, cache INTEGER NOT NULL, key TEXT NOT NULL,
          expires INTEGER NOT NULL, checksum INTEGER NOT NULL, record BLOB NOT NULL, UNIQUE (cache, key))""");
    sql.execute("CREATE INDEX entries_by_expiry ON entries (cache, expires)");
    sql.execute("PRAGMA application_id = " + APPLICATION_ID);
    sql.execute("PRAGMA user_version = " + FORMAT);
  }

  /** See {@link SizeLimit#fit}. */
  boolean fitLimit() throws SQLException {
    return limit.fit(sql);
  }

  private void shrinkTo(long pages) throws SQLException {
    if (sql.number("PRAGMA page_count") > pages) {
      boolean more = true;
      while (more
          && sql.number("PRAGMA page_count") - sql.number("PRAGMA freelist_count") > pages) {
        more = removeOldest();
      }
      vacuum();
      sql.execute("PRAGMA wal_checkpoint(TRUNCATE)");
    }
  }

  /** It needs room for a copy. Without that the file keeps its size, and reuses its free pages. */
  private void vacuum() throws SQLException {
    try {
      sql.execute("VACUUM");
    } catch (SQLException e) {
      if (Sql.isDamage(e)) {
        throw e;
      }
      System.getLogger("io.expiringcache")
          .log(
              Level.WARNING,
              "The cache file cannot be shrunk to its new maximum: " + e.getMessage());
    }
  }

  /** Finds or makes a cache's row. If the wall clock has gone back, the cache's time does not. */
  void register(CachePartition partition, boolean timeIsRunning) throws SQLException {
    sql.inTransaction(
        () -> {
          sql.update(
              "INSERT OR IGNORE INTO caches (name, version, clock_offset, seen) VALUES (?, ?, 0, 0)",
              partition.name,
              partition.version);
          partition.id = sql.number("SELECT id FROM caches WHERE name = ?", partition.name);
          long offset =
              sql.number(
                  "SELECT max(clock_offset, seen - ?) FROM caches WHERE id = ?",
                  CacheCodec.wallClock(),
                  partition.id);
          if (sql.number(
                      "SELECT version <> ? FROM caches WHERE id = ?",
                      partition.version,
                      partition.id)
                  != 0
              || (timeIsRunning && offset > partition.offset + SEEN_MARGIN)) {
            removeByPrefix(partition.id, "");
          }
          if (!timeIsRunning) {
            partition.offset = offset;
          }
          partition.seen = 0;
          sql.update(
              "UPDATE caches SET version = ?, clock_offset = ? WHERE id = ?",
              partition.version,
              partition.offset,
              partition.id);
        });
  }

  List<String> cacheNames() throws SQLException {
    return sql.query("SELECT name FROM caches", row -> row.getString(1));
  }

  void forget(String name) throws SQLException {
    sql.inTransaction(
        () -> {
          sql.update(
              "DELETE FROM entries WHERE cache = (SELECT id FROM caches WHERE name = ?)", name);
          sql.update("DELETE FROM caches WHERE name = ?", name);
        });
  }

  void apply(List<Edit> edits) throws SQLException {
    for (Edit edit : edits) {
      long now = edit.partition().clock.getAsLong();
      if (edit instanceof Edit.Put && now > edit.partition().seen) {
        noteTime(edit.partition(), now + SEEN_MARGIN);
      }
    }
    if (edits.size() == 1) {
      apply(edits.get(0));
      return;
    }
    sql.inTransaction(
        () -> {
          for (Edit edit : edits) {
            apply(edit);
          }
        });
  }

  private void apply(Edit edit) throws SQLException {
    long cache = edit.partition().id;
    if (edit instanceof Edit.Put put) {
      // Replacing gives the row a new id, so ids are in order of saving.
      sql.update(
          "INSERT OR REPLACE INTO entries (cache, key, expires, checksum, record) VALUES (?, ?, ?, ?, ?)",
          cache,
          put.key(),
          put.expires(),
          checksum(put.key(), put.record()),
          put.record());
    } else if (edit instanceof Edit.Remove remove) {
      sql.update("DELETE FROM entries WHERE cache = ? AND key = ?", cache, remove.key());
    } else {
      removeByPrefix(cache, ((Edit.RemoveByPrefix) edit).prefix());
    }
  }

  private void removeByPrefix(long cache, String prefix) throws SQLException {
    if (prefix.isEmpty()) {
      sql.update("DELETE FROM entries WHERE cache = ?", cache);
    } else {
      // The semicolon follows the colon, so this is a range of the index and needs no pattern.
      sql.update(
          "DELETE FROM entries WHERE (cache = ?1 AND key = ?2) OR (cache = ?1 AND key >= ?2 || ':' AND key < ?2 || ';')",
          cache,
          prefix);
    }
  }

  void noteTime(CachePartition partition, long time) throws SQLException {
    sql.update("UPDATE caches SET seen = ? WHERE id = ?", time, partition.id);
    partition.seen = time;
  }

  /** Returns the live records. One that fails its checksum is returned empty, and so unreadable. */
  Map<String, byte[]> read(CachePartition partition, Collection<String> keys) throws SQLException {
    Map<String, byte[]> records = new HashMap<>();
    long now = partition.clock.getAsLong();
    Sql.Work reading =
        () -> {
          for (String key : keys) {
            sql.query(
                    "SELECT record, checksum FROM entries WHERE cache = ? AND key = ? AND expires > ?",
                    row -> {
                      byte[] record = Objects.requireNonNullElse(row.getBytes(1), new byte[0]);
                      return checksum(key, record) == row.getLong(2) ? record : new byte[0];
                    },
                    partition.id,
                    key,
                    now)
                .forEach(record -> records.put(key, record));
          }
        };
    if (keys.size() == 1) {
      reading.run();
    } else {
      sql.inTransaction(reading);
    }
    return records;
  }

  private static long checksum(String key, byte[] record) {
    CRC32C checksum = new CRC32C();
    checksum.update(key.getBytes(StandardCharsets.UTF_8));
    checksum.update(record);
    return checksum.getValue();
  }

  List<String> newestKeys(CachePartition partition, long limit) throws SQLException {
    return sql.query(
        "SELECT key FROM entries WHERE id IN (SELECT id FROM entries WHERE cache = ? AND expires > ? ORDER BY id DESC LIMIT ?) ORDER BY id",
        row -> row.getString(1),
        partition.id,
        partition.clock.getAsLong(),
        limit);
  }

  List<String> keysFrom(CachePartition partition, String first, int limit) throws SQLException {
    return sql.query(
        "SELECT key FROM entries WHERE cache = ? AND key >= ? AND expires > ? ORDER BY key LIMIT ?",
        row -> row.getString(1),
        partition.id,
        first,
        partition.clock.getAsLong(),
        limit);
  }

  /** Does one turn's work, and returns whether it found any. */
  boolean removeExpired(CachePartition partition) throws SQLException {
    return sql.update(
            "DELETE FROM entries WHERE id IN (SELECT id FROM entries WHERE cache = ? AND expires <= ? LIMIT ?)",
            partition.id,
            partition.clock.getAsLong(),
            ROWS_PER_TURN)
        > 0;
  }

  /**
   * Removes a twentieth of the rows, up to one turn's worth, and returns whether there were any.
   */
  boolean removeOldest() throws SQLException {
    long rows =
        sql.number("SELECT count(*) FROM (SELECT 1 FROM entries LIMIT ?)", 20 * ROWS_PER_TURN);
    return sql.update(
            "DELETE FROM entries WHERE id IN (SELECT id FROM entries ORDER BY id LIMIT ?)",
            rows / 20 + 1)
        > 0;
  }

  void removeAll() throws SQLException {
    sql.update("DELETE FROM entries");
  }

  /** On a full disk the log cannot grow, but after this it is written again from its start. */
  void recycleLog() throws SQLException {
    sql.execute("PRAGMA wal_checkpoint(RESTART)");
  }

  void close() throws SQLException {
    sql.close();
  }
}
