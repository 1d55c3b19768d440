package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.function.LongSupplier;

/**
 * Keeps the files within their maximum, and within what their volume has room for.
 *
 * <p>At a limit on its pages SQLite can still delete rows. On a volume that is really full it
 * cannot, since a delete is itself written to the log. So the limit must be reached first.
 */
final class SizeLimit {
  private static final long MAX_LOG_BYTES = 32 << 20;

  final long maxBytes;
  private final LongSupplier room;
  private volatile long bytes;

  SizeLimit(long maxBytes, LongSupplier room) {
    this.maxBytes = maxBytes;
    this.room = room;
    this.bytes = maxBytes;
  }

  long maxRecordBytes() {
    return bytes / 4;
  }

  /** How many pages the maximum allows, whatever the volume. */
  long maxPages(Sql sql) throws SQLException {
    return pagesIn(maxBytes, sql.number("PRAGMA page_size"));
  }

  /** Sets the limit for the room that there is now, and returns whether that raised it. */
  boolean fit(Sql sql) throws SQLException {
    bytes = Math.max(DiskFile.MIN_BYTES, Math.min(maxBytes, room.getAsLong() / 10 * 9));
    long pageBytes = sql.number("PRAGMA page_size");
    sql.execute("PRAGMA wal_autocheckpoint = " + Math.max(1, logBytes(bytes) / pageBytes));
    sql.execute("PRAGMA journal_size_limit = " + logBytes(bytes));
    long before = sql.number("PRAGMA max_page_count");
    sql.execute("PRAGMA max_page_count = " + pagesIn(bytes, pageBytes));
    return sql.number("PRAGMA max_page_count") > before;
  }

  /** Leaves a quarter for the log, which can overshoot its own limit by one transaction. */
  private static long pagesIn(long bytes, long pageBytes) {
    return Math.min((bytes - 2 * logBytes(bytes)) / pageBytes, Integer.MAX_VALUE);
  }

  private static long logBytes(long bytes) {
    return Math.min(MAX_LOG_BYTES, bytes / 8);
  }
}
