package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.function.LongSupplier;

/**
 * Keeps the files within their maximum, and within what their volume has space for.
 *
 * <p>At a limit on its pages SQLite can still delete rows. On a volume that is really full it
 * cannot, since a delete is itself written to the log. So the limit must be reached first.
 */
final class SizeLimit {
  private static final long MAX_LOG_BYTES = 32 << 20;

  private static final int MAX_BATCH_ROWS = 250;

  /** Deleting a row reads all of its pages, so a batch is bounded in bytes as well as in rows. */
  static final long BATCH_BYTES = 1 << 20;

  /**
   * Deleting a row changes a page of the table and of each index, and at times their neighbours.
   */
  static final int LOG_BYTES_PER_ROW = 4 << 10;

  final long maxBytes;
  private final LongSupplier usableBytes;
  private volatile long bytes;

  SizeLimit(long maxBytes, LongSupplier usableBytes) {
    this.maxBytes = maxBytes;
    this.usableBytes = usableBytes;
    this.bytes = maxBytes;
  }

  long maxRecordBytes() {
    return bytes / 4;
  }

  /** How many rows one commit may delete, so that it is brief and the log has space for it. */
  int batchRows() {
    return (int) Math.min(MAX_BATCH_ROWS, logBytes() / 2 / LOG_BYTES_PER_ROW);
  }

  /** How many such commits fit in the log. */
  int batchesPerLog() {
    return (int) Math.max(2, logBytes() / LOG_BYTES_PER_ROW / MAX_BATCH_ROWS);
  }

  long logBytes() {
    return logBytes(bytes);
  }

  /** How many pages the maximum allows, whatever the volume. */
  long maxPages(Sql sql) throws SQLException {
    return pagesIn(maxBytes, sql.pragma("page_size"));
  }

  /** Sets the limit for the space that there is now, and returns whether that raised it. */
  boolean fit(Sql sql) throws SQLException {
    bytes = Math.max(DiskFile.MIN_BYTES, Math.min(maxBytes, usableBytes.getAsLong() / 10 * 9));
    long pageBytes = sql.pragma("page_size");

    sql.execute("PRAGMA journal_size_limit = " + logBytes(bytes));
    long before = sql.pragma("max_page_count");
    sql.execute("PRAGMA max_page_count = " + pagesIn(bytes, pageBytes));
    return sql.pragma("max_page_count") > before;
  }

  /** Leaves a quarter for the log, which can overshoot its own limit by one transaction. */
  private static long pagesIn(long bytes, long pageBytes) {
    return Math.min((bytes - 2 * logBytes(bytes)) / pageBytes, Integer.MAX_VALUE);
  }

  private static long logBytes(long bytes) {
    return Math.min(MAX_LOG_BYTES, bytes / 8);
  }
}
