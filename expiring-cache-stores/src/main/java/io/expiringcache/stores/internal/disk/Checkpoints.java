package io.expiringcache.stores.internal.disk;

import java.io.File;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Copies the write-ahead log into the file, so that the log can be written again from its start.
 *
 * <p>After many deletes that means thousands of scattered pages and a sync, which is too long to
 * hold the file's lock. So a checkpoint can be detached: made on a second connection, while the
 * first goes on. Before SQLite 3.51.3, a checkpoint that begins just as another connection restarts
 * the log can corrupt the file (the "WAL-reset bug"). Only a log that has been copied whole is
 * restarted. So a detached checkpoint follows a commit that is not yet copied, and from that commit
 * until it ends no other checkpoint is made.
 *
 * <p>No log is restarted while another program reads from it, and SQLite has no limit for its
 * growth meanwhile. So its length is watched here, and the store fails before it is too long.
 */
final class Checkpoints {
  private static final String CHECKPOINT = "PRAGMA wal_checkpoint(PASSIVE)";
  private static final String NONE_AUTOMATIC = "PRAGMA wal_autocheckpoint = 0";

  private final Path file;
  private final File log;
  private final Sql sql;
  private final SizeLimit limit;

  /** Taken under the file's lock, and held until the detached checkpoint has ended. */
  private final ReentrantLock detached = new ReentrantLock();

  /** An estimate of what puts have added to the log since it was last measured. */
  private long savedBytes;

  private long deletedRowsWhenMeasured;

  Checkpoints(Path file, Sql sql, SizeLimit limit) {
    this.file = file;
    this.log = new File(file + "-wal");
    this.sql = sql;
    this.limit = limit;
  }

  /** Lets SQLite make one whenever a commit fills the log, unless a detached one is under way. */
  void schedule() throws SQLException {
    long pages = Math.max(1, limit.logBytes() / sql.pragma("page_size"));
    sql.execute(detached.isLocked() ? NONE_AUTOMATIC : "PRAGMA wal_autocheckpoint = " + pages);
  }

  void makeNow() throws SQLException {
    awaitDetached();
    sql.execute(CHECKPOINT);
  }

  void countSaved(Edit.Put put) {
    savedBytes += put.bytes() + (1L + put.tags().ids().size()) * SizeLimit.LOG_BYTES_PER_ROW;
  }

  /**
   * Throws if the log is too long. To measure it after every put would slow them down. A delete has
   * no estimate, since its row may have had any number of tags.
   */
  void checkLog() throws SQLException {
    boolean due =
        savedBytes >= limit.logBytes() / 4 || sql.deletedRows() != deletedRowsWhenMeasured;
    if (due && !detached.isLocked()) {
      savedBytes = 0;
      deletedRowsWhenMeasured = sql.deletedRows();
      emptyLogIfTooLong();
    }
  }

  /** Does not wait for a reader, since a store that has failed is opened again every second. */
  void checkLogOnOpening() throws SQLException {
    sql.execute("PRAGMA busy_timeout = 0");
    emptyLogIfTooLong();
    sql.execute("PRAGMA busy_timeout = " + SqliteDriver.BUSY_MILLIS);
  }

  private void emptyLogIfTooLong() throws SQLException {
    try {
      // The answer's first column is 1 if the busy timeout ended before the readers did.
      if (log.length() > limit.logBytes() * 3 / 2 && sql.pragma("wal_checkpoint(TRUNCATE)") != 0) {
        throw new SQLException(
            "Another program keeps a transaction open on the cache file, so its write-ahead log"
                + " cannot be emptied. End that transaction");
      }
    } catch (SQLException e) {
      // A full volume is left to the next write that needs space.
      if (!Sql.isFull(e)) {
        throw e;
      }
    }
  }

  @SuppressWarnings("LockNotBeforeTry") // Nothing is done while it is held.
  void awaitDetached() {
    detached.lock();
    detached.unlock();
  }

  /**
   * Runs a batch, and returns a checkpoint unless that found nothing to delete. The same thread
   * must run it once it has released the file's lock, and then call {@link #schedule} under the
   * lock.
   */
  Optional<Runnable> detachAfter(Sql.Batch batch) throws SQLException {
    sql.execute(NONE_AUTOMATIC);
    boolean committed = false;
    try {
      committed = batch.remove();
    } finally {
      if (!committed) {
        schedule();
      }
    }
    if (!committed) {
      return Optional.empty();
    }

    Optional<Runnable> checkpoint = Optional.of(this::makeDetached);
    detached.lock();
    return checkpoint;
  }

  private void makeDetached() {
    try (Connection second = SqliteDriver.connect(file);
        Statement statement = second.createStatement()) {
      statement.execute(CHECKPOINT);
    } catch (SQLException e) {
      // Only a head start: the checkpoint that follows does the rest, and reports what is wrong.
    } finally {
      detached.unlock();
    }
  }
}
