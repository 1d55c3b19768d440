package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.support.Threads;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Deletes cleared rows on a thread of its own, a batch for each hold of the file's lock.
 *
 * <p>The longest hold would be the checkpoint that SQLite makes when these batches fill its log. So
 * the task makes one before that, without the lock.
 */
final class ClearedRowsTask {
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  /**
   * A smaller log is quick to copy, and must not grow for as long as a detached checkpoint takes.
   */
  private static final long LARGE_LOG_BYTES = 1 << 20;

  private final DiskFile disk;
  private final ThreadPoolExecutor thread = Threads.pool(DiskFile.JOB, 1, 1);

  /** Whether a run has been asked for and has yet to begin. */
  private final AtomicBoolean queued = new AtomicBoolean();

  private volatile long retryAt = System.nanoTime();

  ClearedRowsTask(DiskFile disk) {
    this.disk = disk;
  }

  void start() {
    if (!queued.get() && isDue() && queued.compareAndSet(false, true)) {
      Threads.offer(thread, this::run);
    }
  }

  private boolean isDue() {
    return !thread.isShutdown() && System.nanoTime() - retryAt >= 0;
  }

  private void run() {
    queued.set(false);
    // The first checkpoint comes early, since the log may be nearly full. A small clear needs none.
    for (int batch = 0; isDue(); batch++) {
      boolean checkpoint =
          batch % disk.limit.batchesPerLog() == 1 && disk.limit.logBytes() > LARGE_LOG_BYTES;
      if (!(checkpoint ? removeAndCheckpoint() : runBatch(Database::removeCleared))) {
        return;
      }
    }
  }

  private boolean removeAndCheckpoint() {
    List<Runnable> detached = new ArrayList<>(1);
    try {
      runBatch(
          db -> {
            db.removeClearedAndDetachCheckpoint().ifPresent(detached::add);
            return false;
          });
    } finally {
      detached.forEach(Runnable::run);
    }
    // What others wrote meanwhile is left, and the log starts again only once that is copied too.
    return !detached.isEmpty()
        && runBatch(
            db -> {
              db.fitLimit();
              db.recycleLog();
              return true;
            });
  }

  private boolean runBatch(DiskFile.Job<Boolean> batch) {
    return disk.runBatch(
        db -> {
          try {
            return batch.run(db);
          } catch (SQLException e) {
            if (!Sql.isFull(e)) {
              throw e;
            }
            // Nobody waits for these rows, so this is no reason to stop reading the others.
            retryAt = System.nanoTime() + RETRY_NANOS;
            return false;
          }
        });
  }

  /** Ends after the current batch. The next start finds the rows that are left. */
  void close() {
    Threads.finishAndAwait(thread);
  }
}
