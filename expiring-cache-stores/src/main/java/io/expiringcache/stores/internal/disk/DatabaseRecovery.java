package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.support.FailureLog;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the database open for as long as it can be trusted. Guarded by the {@link DiskFile}'s lock.
 *
 * <p>If an edit cannot be written, the file may hold a value that it should not. From then on
 * nothing is read from it, and edits are kept as removals until those succeed. A mark outside the
 * database records this state, so that a restart in the meantime drops every entry.
 */
final class DatabaseRecovery {
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long FULL_AGAIN_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Folder folder;
  private final SizeLimit limit;
  private final CachePartitions partitions;
  private final FailureLog log;
  private final EditBatch missed = new EditBatch();

  /** Null while the file cannot be trusted. */
  private @Nullable Database database;

  private volatile @Nullable String problem;
  private boolean behind;
  private boolean dropAll;
  private boolean driverUnusable;

  /** Whether there is a secret, and unencrypted values have yet to be looked for. */
  private boolean eraseDue;

  /** The mark for a database that has missed nothing. */
  private Folder.Mark inStep = Folder.Mark.IN_STEP;

  private long retryAt = System.nanoTime();
  private long fullAt = System.nanoTime() - FULL_AGAIN_NANOS;

  DatabaseRecovery(
      Folder folder,
      SizeLimit limit,
      CachePartitions partitions,
      FailureLog log,
      boolean encrypted) {
    this.folder = folder;
    this.limit = limit;
    this.partitions = partitions;
    this.log = log;
    Folder.Mark found;
    try {
      found = folder.mark();
    } catch (IOException e) {
      found = Folder.Mark.BEHIND;
    }
    dropAll = found == Folder.Mark.BEHIND;
    behind = dropAll;
    if (encrypted && found == Folder.Mark.ENCRYPTED) {
      inStep = found;
    } else {
      eraseDue = encrypted;
    }
  }

  /** Needs no lock. */
  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  /** Returns null if the file has failed, and it is too soon to try it again. */
  @Nullable Database database() throws SQLException, IOException {
    return database != null ? database : reopenIfDue();
  }

  void retryAtOnce() {
    retryAt = System.nanoTime();
  }

  private @Nullable Database reopenIfDue() throws SQLException, IOException {
    if (driverUnusable || System.nanoTime() - retryAt < 0) {
      return null;
    }
    FileHeader.check(folder.database);
    if (eraseDue) {
      inStep = Compaction.erasePlainValues(folder, limit) ? Folder.Mark.ENCRYPTED : inStep;
      eraseDue = false;
    }
    Database db = Compaction.open(folder, limit);
    database = db;
    if (dropAll) {
      db.removeAll();
    }
    List<Edit> removals = missed.take();
    try {
      partitions.registerAgain(
          db, Stream.concat(removals.stream().map(Edit::partition), partitions.all().stream()));
      SpaceReclaimer.write(db, removals, partitions.all());
      removals = List.of();
    } finally {
      removals.forEach(missed::add);
    }
    // Their callers have been answered, so the mark must stay until the last row has gone.
    for (Edit removal : db.unfinishedRemovals()) {
      while (SpaceReclaimer.resumeRemoval(db, removal, partitions.all())) {
        db.checkLog();
      }
    }
    // Written even if it is unchanged, so that the byte has its place before the disk fills.
    folder.mark(inStep);
    behind = false;
    dropAll = false;
    problem = null;
    return db;
  }

  /**
   * Keeps edits that were not written, so that their rows are removed once the file works again.
   */
  void miss(List<Edit> edits) {
    for (Edit edit : edits) {
      edit.partition().onFailure.run();
      missed.add(edit.asRemoval());
    }
    markBehind();
  }

  private void markBehind() {
    try {
      if (!behind) {
        folder.mark(Folder.Mark.BEHIND);
        behind = true;
      }
    } catch (IOException e) {
      log.report(e);
    }
  }

  void giveUp(Throwable failure) {
    List<Edit> unfinished = database == null ? List.of() : database.unfinishedRemovals();
    if (!unfinished.isEmpty()) {
      miss(unfinished);
    }
    closeDatabase();
    retryAt = System.nanoTime() + RETRY_NANOS;
    // SQLite's messages name the error and never the data, which is only ever bound.
    problem =
        failure instanceof SQLException || failure instanceof IOException
            ? failure.getMessage()
            : failure.getClass().getName();
    if (failure instanceof SqliteDriver.UnusableException) {
      // Only a restart can change this, so there is no further attempt or warning.
      driverUnusable = true;
      System.getLogger("io.expiringcache")
          .log(
              Level.WARNING, problem + " Until then, the disk store's caches run on memory alone.");
      return;
    }
    try {
      if (Sql.isDamage(failure)) {
        System.getLogger("io.expiringcache")
            .log(
                Level.WARNING,
                FailureLog.oneLine(
                    "The cache file is damaged, so a new one is started. The old one is now "
                        + folder.setAside()));
        retryAtOnce();
        return;
      } else if (Sql.isFull(failure) || (Sql.isIoFailure(failure) && Folder.isFull(folder.path))) {
        startOverIfFullAgain();
      }
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
    log.report(failure);
  }

  /**
   * Closing empties the log, which may be enough. If not, there is no space even to delete rows.
   */
  private void startOverIfFullAgain() throws IOException {
    long now = System.nanoTime();
    boolean again = now - fullAt < FULL_AGAIN_NANOS;
    fullAt = now;
    if (again) {
      // Invalidations may be in the log alone, so a file that outlives its log must not be
      // believed.
      dropAll = true;
      markBehind();
      folder.deleteDatabase();
    }
  }

  private void closeDatabase() {
    Database closing = database;
    database = null;
    try {
      if (closing != null) {
        closing.close();
      }
    } catch (SQLException e) {
      log.report(e);
    }
  }

  void close() {
    problem = "The store is closed";
    closeDatabase();
  }
}
