package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.stores.internal.Callbacks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The file as the caches see it: ordered, and never failing.
 *
 * <p>Edits join a queue. Whoever next takes the lock, to wait for an edit or to read, writes all
 * that is queued; so a lone writer needs no other thread, and concurrent writers share a commit.
 * What cannot be written is left to {@link DatabaseRecovery}, and what is cleared to {@link
 * ClearedRowsTask}. An invalidation of many rows is finished by whoever waits for it: see {@link
 * BulkRemovals}.
 */
public final class DiskFile {
  public static final long MIN_BYTES = 64 << 10;

  static final String JOB = "disk";

  private static final int EAGER_FLUSH = 500;
  private static final int EDITS_PER_SYNC = 1000;

  final SizeLimit limit;
  final Callbacks background = new Callbacks(JOB);

  private final FlushReply flushed = new FlushReply(this::flush, background);
  private final FlushReply removed = new FlushReply(this::finishRemovals, background);
  private final ReentrantLock lock = new ReentrantLock();
  private final Folder folder;
  private final boolean encrypted;

  private final FailureLog log =
      new FailureLog("The disk store failed, so its caches run on memory alone", System::nanoTime);
  private final EditBatch queue = new EditBatch();
  private final CachePartitions partitions = new CachePartitions();
  private final DatabaseRecovery recovery;
  private final ClearedRowsTask clearedRows;

  private int editsSinceSync;
  private volatile boolean closed;

  public DiskFile(Path path, long maxBytes, boolean encrypted) {
    this.encrypted = encrypted;
    this.folder = new Folder(path);
    this.limit = new SizeLimit(maxBytes, folder::usableBytes);
    this.recovery = new DatabaseRecovery(folder, limit, partitions, log, encrypted);
    this.clearedRows = new ClearedRowsTask(this);
    flush();
    // If that set a damaged file aside, this makes the new one.
    flush();
  }

  public Optional<String> problem() {
    return recovery.problem();
  }

  boolean isClosed() {
    return closed;
  }

  public Set<String> cacheNames() {
    return Set.copyOf(use(null, Database::cacheNames).orElse(List.of()));
  }

  public void forget(String name) {
    use(
        null,
        db -> {
          if (!partitions.has(name)) {
            db.forget(name);
          }
          return true;
        });
  }

  void attach(CachePartition partition) {
    lock.lock();
    try {
      if (closed || partitions.has(partition.name)) {
        throw new IllegalStateException(
            closed
                ? "The disk store is closed"
                : "The disk store already has a cache named '" + partition.name + "'");
      }
      use(
          partition,
          db -> {
            partitions.register(db, partition, false);
            return true;
          });
      partitions.add(partition);
    } finally {
      lock.unlock();
    }
  }

  public Store.Change removeByTags(Tags tags) {
    return change(new Edit.RemoveByTags(CachePartition.EVERY, tags));
  }

  Store.Change change(Edit edit) {
    return () -> {
      enqueue(edit);
      return edit.isBulkRemoval() ? removed.narrowedTo(() -> finishRemoval(edit)) : flushed;
    };
  }

  private void enqueue(Edit edit) {
    if (queue.add(edit) % EAGER_FLUSH == 0) {
      background.run(this::flush);
    }
  }

  /**
   * Returns once every edit enqueued before it is in the file, or is noted for recovery. Of a bulk
   * removal, that may be only the first batch.
   */
  void flush() {
    use(null, db -> true);
  }

  private void finishRemoval(Edit edit) {
    // Writing the queue deletes the first batch.
    boolean more = runBatch(db -> !db.unfinishedRemovals().isEmpty());
    while (more) {
      more = runBatch(db -> SpaceReclaimer.resumeRemoval(db, edit, partitions.all()));
    }
  }

  private void finishRemovals() {
    use(null, Database::unfinishedRemovals).orElse(List.of()).forEach(this::finishRemoval);
  }

  /** Writes the queue, then runs a job. Returns nothing if the file cannot be used. */
  <T> Optional<T> use(@Nullable CachePartition forWhom, Job<T> job) {
    lock.lock();
    List<Edit> edits = queue.take();
    try {
      Database db = closed ? null : recovery.database();
      if (db != null) {
        write(db, edits);
        edits = List.of();
        T result = job.run(db);
        db.checkLog();
        if (db.mayHaveCleared()) {
          clearedRows.start();
        }
        return Optional.of(result);
      }
    } catch (SQLException | IOException | RuntimeException | LinkageError e) {
      recovery.giveUp(e);
    } catch (Error e) {
      recovery.giveUp(e);
      throw e;
    } finally {
      try {
        miss(edits);
      } finally {
        lock.unlock();
      }
    }
    if (forWhom != null) {
      forWhom.onFailure.run();
    }
    return Optional.empty();
  }

  private void write(Database db, List<Edit> edits) throws SQLException {
    if (edits.isEmpty()) {
      return;
    }
    partitions.registerAgain(db, edits.stream().map(Edit::partition));
    SpaceReclaimer.write(db, edits, partitions.all());
    syncLogAhead(edits.size());
  }

  /** A checkpoint syncs the log while callers wait. Syncing ahead of it shortens that wait. */
  private void syncLogAhead(int written) {
    editsSinceSync += written;
    if (editsSinceSync >= EDITS_PER_SYNC) {
      editsSinceSync = 0;
      background.run(folder::syncLog);
    }
  }

  /** Runs a job on a cache's rows. See {@link #use}. */
  <T> Optional<T> usePartition(CachePartition partition, Job<T> job) {
    return use(
        partition,
        db -> {
          partitions.registerAgain(db, Stream.of(partition));
          return job.run(db);
        });
  }

  private void miss(List<Edit> edits) {
    if (edits.isEmpty()) {
      return;
    }
    if (closed) {
      removeAfterClosing(edits);
    } else {
      recovery.miss(edits);
    }
  }

  /** What is invalidated after closing must not come back either, so the file is opened for it. */
  private void removeAfterClosing(List<Edit> edits) {
    try {
      if (Files.exists(folder.database)) {
        DiskFile again = new DiskFile(folder.path, limit.maxBytes, encrypted);
        try {
          edits.stream()
              .map(Edit::partition)
              .distinct()
              .filter(each -> each != CachePartition.EVERY)
              .forEach(again::attach);
          edits.forEach(edit -> again.queue.add(edit.asRemoval()));
        } finally {
          again.close();
        }
      }
    } catch (IllegalStateException inUse) {
      log.report(inUse);
    }
  }

  /** Follows the free space on the volume, and removes what has expired, in batches. */
  void sweep(CachePartition partition) {
    use(null, Database::fitLimit);
    boolean more = true;
    while (more) {
      more = runBatch(db -> db.removeExpired(partition));
    }
  }

  /**
   * Runs one batch of a long job, and returns whether there is more to do. If callers had to wait,
   * it then leaves the file to them for as long as it took: the lock is not fair.
   */
  boolean runBatch(Job<Boolean> batch) {
    boolean more;
    long pause;
    lock.lock();
    try {
      long start = System.nanoTime();
      more = use(null, batch).orElse(false);
      pause = lock.hasQueuedThreads() ? System.nanoTime() - start : 0;
    } finally {
      lock.unlock();
    }
    if (more && !lock.isHeldByCurrentThread()) {
      LockSupport.parkNanos(pause);
    }
    return more;
  }

  /** Frees the name for another cache. */
  void detach(CachePartition partition) {
    sweep(partition);
    lock.lock();
    try {
      use(
          null,
          db -> {
            db.noteTime(partition, partition.clock.getAsLong());
            return true;
          });
      partitions.remove(partition);
    } finally {
      lock.unlock();
    }
  }

  public void close() {
    clearedRows.close();
    background.close();
    flushed.close();
    removed.close();
    lock.lock();
    try {
      if (!closed) {
        recovery.retryAtOnce();
        List.copyOf(partitions.all()).forEach(this::detach);
        finishRemovals();
        closed = true;
        recovery.close();
        folder.close();
      }
    } catch (IOException e) {
      log.report(e);
    } finally {
      lock.unlock();
    }
  }

  interface Job<T> {
    T run(Database database) throws SQLException;
  }
}
