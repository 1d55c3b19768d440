package io.expiringcache.stores.internal.disk;

import io.expiringcache.stores.internal.codec.records.CacheCodec;
import io.expiringcache.stores.internal.codec.records.RecordCodec;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.zip.CRC32C;

/** Reads and changes the rows of an open file. Not thread-safe. */
final class Database {
  /** A commit logs whole pages, at least three of them, so small ones mean far fewer bytes. */
  private static final int PAGE_BYTES = 1024;

  /** For when space is needed at once. */
  private static final int LARGE_BATCH_ROWS = 1000;

  /** How far ahead the latest time is noted, so that it need not be rewritten with every row. */
  static final long SEEN_MARGIN = TimeUnit.SECONDS.toNanos(1);

  /** A later time could overflow while the process runs. */
  private static final long LATEST_TIME = Long.MAX_VALUE - TimeUnit.DAYS.toNanos(3650);

  private final Path file;
  private final SizeLimit limit;
  private final Sql sql;
  private final CacheIds ids;
  private final TagTable tags;
  private final BulkRemovals removals;
  private final Checkpoints checkpoints;

  Database(Path file, SizeLimit limit) throws SQLException {
    sql = new Sql(file);
    ids = new CacheIds(sql);
    tags = new TagTable(sql);
    removals = new BulkRemovals(sql, tags, limit);
    checkpoints = new Checkpoints(file, sql, limit);
    this.file = file;
    this.limit = limit;
    try {
      // There may be no temporary folder. Only a preload sorts much, and then only row ids.
      sql.execute("PRAGMA temp_store = MEMORY");
      sql.execute("PRAGMA page_size = " + PAGE_BYTES);
      Schema.checkOrCreate(sql);
      tags.reload();
      // Without this, replacing a row does not count as deleting it.
      sql.execute("PRAGMA recursive_triggers = ON");
      // A commit reaches the operating system, which is all that surviving a kill needs.
      sql.execute("PRAGMA journal_mode = WAL");
      sql.execute("PRAGMA synchronous = NORMAL");
      sql.execute("PRAGMA cache_size = -16000");
      fitLimit();
      checkpoints.checkLogOnOpening();
    } catch (SQLException | RuntimeException e) {
      sql.close();
      throw e;
    }
  }

  /** See {@link SizeLimit#fit}. */
  boolean fitLimit() throws SQLException {
    boolean raised = limit.fit(sql);
    checkpoints.schedule();
    return raised;
  }

  boolean isOverMaximum() throws SQLException {
    return sql.pragma("page_count") > limit.maxPages(sql);
  }

  /** Removes cleared rows and then the oldest, until a copy would be within the maximum. */
  void trimToMaximum() throws SQLException {
    long pages = limit.maxPages(sql);
    boolean more = true;
    while (more && sql.pragma("page_count") - sql.pragma("freelist_count") > pages) {
      more = removeCleared(LARGE_BATCH_ROWS) || removeOldest();
    }
  }

  /** Reads every row, of any cache and cleared or not. */
  void removeUnencrypted() throws SQLException {
    record Checked(long id, boolean encrypted) {}
    Sql.Row<Checked> check =
        row -> new Checked(row.getLong(1), RecordCodec.isEncrypted(bytesOf(row, 2)));
    for (long after = Long.MIN_VALUE; ; ) {
      List<Checked> rows = sql.query(Query.RECORDS_AFTER, check, after, limit.batchRows());
      if (rows.isEmpty()) {
        return;
      }
      inTransaction(
          () -> {
            for (Checked row : rows) {
              if (!row.encrypted) {
                sql.update(Query.DELETE_ID, row.id);
              }
            }
          });
      checkLog();
      after = rows.get(rows.size() - 1).id;
    }
  }

  /** Writes a copy without free pages into an empty file. */
  void copyTo(Path file) throws SQLException {
    sql.execute("VACUUM INTO '" + file.toUri().toASCIIString().replace("'", "''") + "'");
  }

  /** Finds or makes a cache's row. If the wall clock has gone back, the cache's time does not. */
  void register(CachePartition partition, boolean timeIsRunning) throws SQLException {
    String name = partition.name;
    inTransaction(
        () -> {
          if (!ids.has(name)) {
            ids.add(name, partition.version);
          }
          long wallClock = CacheCodec.wallClock();
          long offset = sql.number(Query.CACHE_OFFSET, wallClock, name);
          boolean altered = offset < 0 || offset > LATEST_TIME - wallClock;
          if (altered) {
            offset = 0;
            sql.update(Query.SET_CACHE_SEEN, 0, name);
          }
          if (altered
              || sql.number(Query.CACHE_VERSION_DIFFERS, partition.version, name) != 0
              || (timeIsRunning && offset > partition.offset + SEEN_MARGIN)) {
            ids.clear(name);
          }
          if (!timeIsRunning) {
            partition.offset = offset;
          }
          partition.seen = 0;
          sql.update(Query.SET_CACHE_VERSION, partition.version, partition.offset, name);
        });
  }

  private void inTransaction(Sql.Work work) throws SQLException {
    int unfinished = removals.count();
    try {
      sql.inTransaction(work);
    } catch (SQLException | RuntimeException e) {
      removals.keepFirst(unfinished);
      ids.reload();
      tags.reload();
      throw e;
    }
  }

  boolean hasCache(String name) throws SQLException {
    return ids.has(name);
  }

  List<String> cacheNames() throws SQLException {
    return sql.query(Query.CACHE_NAMES, row -> row.getString(1));
  }

  void forget(String name) throws SQLException {
    ids.remove(name);
  }

  void apply(List<Edit> edits) throws SQLException {
    for (Edit edit : edits) {
      long now = edit.partition().clock.getAsLong();
      if (edit instanceof Edit.Put && now > edit.partition().seen) {
        noteTime(edit.partition(), now + SEEN_MARGIN);
      }
    }
    if (edits.size() == 1 && !edits.get(0).needsTransaction()) {
      apply(edits.get(0));
      return;
    }
    inTransaction(
        () -> {
          for (Edit edit : edits) {
            apply(edit);
          }
        });
  }

  private void apply(Edit edit) throws SQLException {
    boolean everyCache = edit.partition() == CachePartition.EVERY;
    long cache = everyCache ? BulkRemovals.EVERY_CACHE : ids.of(edit.partition().name);
    if (edit instanceof Edit.Put put) {
      long checksum = checksum(put.key(), put.record());
      Long id = removals.idForNewRow();
      sql.update(Query.PUT, id, cache, put.key(), put.expires(), checksum, put.record());
      checkpoints.countSaved(put);
      if (!put.tags().isEmpty()) {
        tags.add(cache, put.key(), put.tags());
      }
    } else if (edit instanceof Edit.RemoveByTags removal) {
      removals.begin(edit, cache, tags.idsToSearch(removal.tags()));
    } else if (edit instanceof Edit.Remove remove) {
      sql.update(Query.DELETE_KEY, cache, remove.key());
    } else if (edit instanceof Edit.RemoveByPrefix removal) {
      sql.update(Query.DELETE_KEY, cache, removal.prefix());
      removals.begin(edit, cache, List.of(removal.prefix()));
    } else {
      for (String name : everyCache ? cacheNames() : List.of(edit.partition().name)) {
        ids.clear(name);
      }
    }
  }

  /** The invalidations by tag or prefix that still have rows to delete. */
  List<Edit> unfinishedRemovals() {
    return removals.unfinished();
  }

  /** See {@link BulkRemovals#resume}. */
  boolean resumeRemoval(Edit edit) throws SQLException {
    return removals.resume(edit);
  }

  void noteTime(CachePartition partition, long time) throws SQLException {
    sql.update(Query.SET_CACHE_SEEN, time, partition.name);
    partition.seen = time;
  }

  /** A record that fails its checksum is empty, and so unreadable. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Row(byte[] record, long expires) {}

  /** Returns the live rows. */
  Map<String, Row> read(CachePartition partition, Collection<String> keys) throws SQLException {
    Map<String, Row> rows = new HashMap<>();
    long cache = ids.of(partition.name);
    long now = partition.clock.getAsLong();
    Sql.Work reading =
        () -> {
          for (String key : keys) {
            for (Row row : sql.query(Query.READ, found -> rowOf(key, found), cache, key, now)) {
              if (!removals.hides(cache, key)) {
                rows.put(key, row);
              }
            }
          }
        };
    if (keys.size() == 1) {
      reading.run();
    } else {
      inTransaction(reading);
    }
    return rows;
  }

  private static Row rowOf(String key, ResultSet found) throws SQLException {
    byte[] record = bytesOf(found, 1);
    boolean whole = checksum(key, record) == found.getLong(2);
    return new Row(whole ? record : new byte[0], found.getLong(3));
  }

  private static byte[] bytesOf(ResultSet row, int column) throws SQLException {
    return Objects.requireNonNullElse(row.getBytes(column), new byte[0]);
  }

  private static long checksum(String key, byte[] record) {
    CRC32C checksum = new CRC32C();
    checksum.update(key.getBytes(StandardCharsets.UTF_8));
    checksum.update(record);
    return checksum.getValue();
  }

  List<String> newestKeys(CachePartition partition, long limit) throws SQLException {
    return sql.query(
        Query.NEWEST_KEYS,
        row -> row.getString(1),
        ids.of(partition.name),
        partition.clock.getAsLong(),
        limit);
  }

  List<String> keysFrom(CachePartition partition, String first, int limit) throws SQLException {
    return sql.query(
        Query.KEYS_FROM,
        row -> row.getString(1),
        ids.of(partition.name),
        first,
        partition.clock.getAsLong(),
        limit);
  }

  /** Removes one batch of a cache's expired rows, and returns whether it found any. */
  boolean removeExpired(CachePartition partition) throws SQLException {
    return ids.has(partition.name)
        && removeBatch(ids.of(partition.name), partition.clock.getAsLong(), limit.batchRows());
  }

  /** Removes one batch of a cache's rows, live or not, and returns whether it found any. */
  boolean removeSome(CachePartition partition) throws SQLException {
    return ids.has(partition.name)
        && removeBatch(ids.of(partition.name), Long.MAX_VALUE, limit.batchRows());
  }

  boolean mayHaveCleared() {
    return ids.mayHaveCleared();
  }

  /** Removes one batch of cleared rows, and returns whether it found any. */
  boolean removeCleared() throws SQLException {
    return removeCleared(limit.batchRows());
  }

  private boolean removeCleared(int maxRows) throws SQLException {
    OptionalLong cleared = ids.findCleared();
    return cleared.isPresent() && removeBatch(cleared.getAsLong(), Long.MAX_VALUE, maxRows);
  }

  /** Removes one batch of cleared rows. See {@link Checkpoints#detachAfter}. */
  Optional<Runnable> removeClearedAndDetachCheckpoint() throws SQLException {
    return checkpoints.detachAfter(this::removeCleared);
  }

  /** Rows that expire together were mostly saved together, so this order changes few pages. */
  private boolean removeBatch(long cache, long expiredBy, int maxRows) throws SQLException {
    List<Long> sizes =
        sql.query(Query.SIZES_BY_EXPIRY, row -> row.getLong(1), cache, expiredBy, maxRows);
    int rows = 0;
    for (long bytes = 0; rows < sizes.size() && bytes < SizeLimit.BATCH_BYTES; rows++) {
      bytes += sizes.get(rows);
    }
    for (; rows > 0; rows /= 2) {
      try {
        return sql.update(Query.DELETE_BY_EXPIRY, cache, expiredBy, rows) > 0;
      } catch (SQLException e) {
        if (!Sql.isFull(e) || rows == 1) {
          throw e;
        }
        // The log cannot grow, so a smaller batch has to fit in the space that it has.
        recycleLog();
      }
    }
    return false;
  }

  /** Removes a twentieth of the rows, up to a bound, and returns whether there were any. */
  boolean removeOldest() throws SQLException {
    long rows = sql.number(Query.COUNT_UP_TO, 20 * LARGE_BATCH_ROWS);
    return sql.update(Query.DELETE_OLDEST, rows / 20 + 1) > 0;
  }

  void removeAll() throws SQLException {
    sql.update(Query.DELETE_ALL);
  }

  /** On a full volume the log cannot grow, but after this it is written again from its start. */
  void recycleLog() throws SQLException {
    checkpoints.makeNow();
  }

  /** See {@link Checkpoints#checkLog}. Not for use in a transaction. */
  void checkLog() throws SQLException {
    checkpoints.checkLog();
  }

  boolean isOnFullVolume() {
    return Folder.isFull(file);
  }

  void close() throws SQLException {
    checkpoints.awaitDetached();
    sql.close();
  }
}
