package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.stats.Event;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.stores.internal.Callbacks;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The file as the caches see it: ordered, and never failing.
 *
 * <p>Edits join a queue. Whoever next takes the lock, to wait for an edit or to read, writes all
 * that is queued; so a lone writer needs no other thread, and concurrent writers share a commit.
 *
 * <p>If an edit cannot be written, the file may hold a value that it should not. From then on
 * nothing is read from it, and edits are kept as removals until those succeed. A mark outside the
 * database records this state, so that a restart in the meantime drops every entry.
 */
public final class Disk {
  public static final long MIN_BYTES = 64 << 10;

  static final String JOB = "disk";
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  private static final int EAGER_FLUSH = 500;
  private static final int EDITS_PER_SYNC = 1000;

  final SizeLimit limit;
  final Callbacks background = new Callbacks(JOB);
  final Flushes flushed = new Flushes(this::flush, background);

  private final ReentrantLock lock = new ReentrantLock();
  private final Folder folder;

  private final FailureLog log =
      new FailureLog("The disk store failed, so its caches run on memory alone", System::nanoTime);
  private final Edits queue = new Edits();
  private final Edits missed = new Edits();
  private final Map<String, Shelf> shelves = new HashMap<>();

  /** Null while the file cannot be trusted. */
  private @Nullable Database database;

  private volatile @Nullable String problem;
  private int editsSinceSync;
  private boolean behind;
  private boolean dropAll;
  private volatile boolean closed;
  private long retryAt = System.nanoTime();

  public Disk(Path path, long maxBytes) {
    this.folder = new Folder(path);
    this.limit = new SizeLimit(maxBytes, folder::room);
    try {
      dropAll = folder.isBehind();
    } catch (IOException e) {
      dropAll = true;
    }
    behind = dropAll;
    flush();
    // If that set a damaged file aside, this makes the new one.
    flush();
  }

  public Optional<String> problem() {
    return Optional.ofNullable(problem);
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
          if (!shelves.containsKey(name)) {
            db.forget(name);
          }
          return true;
        });
  }

  void attach(Shelf shelf) {
    lock.lock();
    try {
      if (closed || shelves.containsKey(shelf.name)) {
        throw new IllegalStateException(
            closed
                ? "The disk store is closed"
                : "The disk store already has a cache named '" + shelf.name + "'");
      }
      use(
          shelf,
          db -> {
            register(db, shelf, false);
            return true;
          });
      shelves.put(shelf.name, shelf);
    } finally {
      lock.unlock();
    }
  }

  void enqueue(Edit edit) {
    if (queue.add(edit) % EAGER_FLUSH == 0) {
      background.run(this::flush);
    }
  }

  /** Returns once every edit enqueued before it is in the file, or is made up for. */
  void flush() {
    use(null, db -> true);
  }

  /** Writes the queue, then runs a job. Returns nothing if the file cannot be used. */
  <T> Optional<T> use(@Nullable Shelf forWhom, Job<T> job) {
    lock.lock();
    List<Edit> edits = queue.take();
    try {
      Database db = database != null ? database : reopenIfDue();
      if (db != null) {
        write(db, edits);
        edits = List.of();
        return Optional.of(job.run(db));
      }
    } catch (SQLException | IOException | RuntimeException | LinkageError e) {
      giveUp(e);
    } catch (Error e) {
      giveUp(e);
      throw e;
    } finally {
      try {
        miss(edits);
      } finally {
        lock.unlock();
      }
    }
    if (forWhom != null) {
      forWhom.counters.count(Event.STORE_FAILURE);
    }
    return Optional.empty();
  }

  private void write(Database db, List<Edit> edits) throws SQLException {
    if (edits.isEmpty()) {
      return;
    }
    Room.write(db, edits, shelves.values());
    syncLogAhead(edits.size());
  }

  /** A checkpoint syncs the log while callers wait. This leaves it little to sync. */
  private void syncLogAhead(int written) {
    editsSinceSync += written;
    if (editsSinceSync >= EDITS_PER_SYNC) {
      editsSinceSync = 0;
      background.run(folder::syncLog);
    }
  }

  private void register(Database db, Shelf shelf, boolean timeIsRunning) throws SQLException {
    Room.makeFor(db, () -> db.register(shelf, timeIsRunning), shelves.values());
  }

  /** What is evicted after closing must not come back either, so the file is opened for it. */
  private void removeAfterClosing(List<Edit> edits) {
    try {
      if (Files.exists(folder.database)) {
        Disk again = new Disk(folder.path, limit.maxBytes);
        try {
          edits.stream().map(Edit::shelf).distinct().forEach(again::attach);
          edits.forEach(edit -> again.queue.add(edit.asRemoval()));
        } finally {
          again.close();
        }
      }
    } catch (IllegalStateException inUse) {
      log.report(inUse);
    }
  }

  private void miss(List<Edit> edits) {
    if (edits.isEmpty()) {
      return;
    } else if (closed) {
      removeAfterClosing(edits);
      return;
    }
    for (Edit edit : edits) {
      edit.shelf().counters.count(Event.STORE_FAILURE);
      missed.add(edit.asRemoval());
    }
    try {
      if (!behind) {
        folder.markBehind(true);
        behind = true;
      }
    } catch (IOException e) {
      log.report(e);
    }
  }

  private void giveUp(Throwable failure) {
    closeDatabase();
    retryAt = System.nanoTime() + RETRY_NANOS;
    // SQLite's messages name the error and never the data, which is only ever bound.
    problem =
        failure instanceof SQLException || failure instanceof IOException
            ? failure.getMessage()
            : failure.getClass().getName();
    try {
      if (Sql.isDamage(failure)) {
        System.getLogger("io.expiringcache")
            .log(
                Level.WARNING,
                FailureLog.oneLine("The cache file is damaged, and is now " + folder.setAside()));
        retryAt = System.nanoTime();
        return;
      } else if (Sql.isFull(failure)) {
        // There is no room even to delete rows, and there may never be.
        folder.deleteDatabase();
      }
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
    log.report(failure);
  }

  private @Nullable Database reopenIfDue() throws SQLException, IOException {
    if (closed || System.nanoTime() - retryAt < 0) {
      return null;
    }
    Header.check(folder.database);
    Database db = new Database(folder.createPrivately(folder.database), limit);
    database = db;
    if (dropAll) {
      db.removeAll();
    }
    List<Edit> removals = missed.take();
    try {
      // A cache that has been closed since may still have removals here.
      for (Shelf shelf :
          Stream.concat(removals.stream().map(Edit::shelf), shelves.values().stream())
              .distinct()
              .toList()) {
        register(db, shelf, true);
      }
      db.apply(removals);
      removals = List.of();
    } finally {
      removals.forEach(missed::add);
    }
    // Written even if it is unchanged, so that the byte has its place before the disk fills.
    folder.markBehind(false);
    behind = false;
    dropAll = false;
    problem = null;
    return db;
  }

  /** Follows the room on the volume, and removes what has expired, in turns. */
  void sweep(Shelf shelf) {
    use(null, Database::fitLimit);
    boolean more = true;
    while (more) {
      more = use(null, db -> db.removeExpired(shelf)).orElse(false);
      if (lock.hasQueuedThreads()) {
        LockSupport.parkNanos(100_000);
      }
    }
  }

  /** Frees the name for another cache. */
  void detach(Shelf shelf) {
    sweep(shelf);
    lock.lock();
    try {
      use(
          null,
          db -> {
            db.noteTime(shelf, shelf.clock.getAsLong());
            return true;
          });
      shelves.remove(shelf.name, shelf);
    } finally {
      lock.unlock();
    }
  }

  public void close() {
    background.close();
    flushed.close();
    lock.lock();
    try {
      if (!closed) {
        retryAt = System.nanoTime();
        List.copyOf(shelves.values()).forEach(this::detach);
        flush();
        closed = true;
        problem = "The store is closed";
        closeDatabase();
        folder.close();
      }
    } catch (IOException e) {
      log.report(e);
    } finally {
      lock.unlock();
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

  interface Job<T> {
    T run(Database database) throws SQLException;
  }
}
