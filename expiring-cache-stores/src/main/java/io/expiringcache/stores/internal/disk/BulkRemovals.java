package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Invalidations by tag or prefix, which delete their rows a batch at a time. Not thread-safe.
 *
 * <p>One that its first batch does not finish is remembered here, so that other calls can run
 * between the rest. It has still taken effect at its place among the edits. It notes the highest
 * row id at that moment, and hides the matching rows up to that id from reads. Rows that are saved
 * later have higher ids, so it neither hides nor deletes them.
 *
 * <p>None of this is in the file. That is safe because the invalidation's caller runs the batches,
 * and is not answered before the last one has been committed.
 */
final class BulkRemovals {
  /** Stands for the id of every cache. */
  static final long EVERY_CACHE = 0;

  /** Each read asks them all. Past this, a removal is finished at once. */
  private static final int MAX_UNFINISHED = 100;

  private final Sql sql;
  private final TagTable tags;
  private final SizeLimit limit;
  private final List<Removal> unfinished = new ArrayList<>();

  /** While any is unfinished, no row has or had a higher id. */
  private long highestId;

  /** A row that a removal looks at. A tag also leads to the rows of other caches. */
  private record Candidate(long id, long cache, long bytes) {}

  /** Where a batch starts: in which of the removal's ranges, and after which row id. */
  private record Position(int range, long afterId) {}

  private static final class Removal {
    final Edit edit;
    final long cache;

    /** The ids of its tags, or its one prefix. */
    final List<String> ranges;

    long lastId = Long.MAX_VALUE;
    Position position = new Position(0, 0);

    Removal(Edit edit, long cache, List<String> ranges) {
      this.edit = edit;
      this.cache = cache;
      this.ranges = ranges;
    }

    boolean covers(long rowsCache, long id) {
      return id <= lastId && (cache == EVERY_CACHE || cache == rowsCache);
    }

    boolean isFinished() {
      return position.range == ranges.size();
    }
  }

  BulkRemovals(Sql sql, TagTable tags, SizeLimit limit) {
    this.sql = sql;
    this.tags = tags;
    this.limit = limit;
  }

  /** Deletes the first batch. In a transaction. */
  void begin(Edit edit, long cache, List<String> ranges) throws SQLException {
    Removal removal = new Removal(edit, cache, ranges);
    do {
      removal.position = deleteBatch(removal);
    } while (!removal.isFinished() && unfinished.size() == MAX_UNFINISHED);
    if (!removal.isFinished()) {
      if (unfinished.isEmpty()) {
        highestId = sql.number(Query.HIGHEST_ENTRY_ID);
      }
      removal.lastId = highestId;
      unfinished.add(removal);
    }
  }

  /** Commits an edit's next batch, and returns whether it has more. */
  @SuppressWarnings("ReferenceEquality") // An equal edit is another invalidation, made later.
  boolean resume(Edit edit) throws SQLException {
    Removal removal = unfinished.stream().filter(each -> each.edit == edit).findAny().orElse(null);
    if (removal == null) {
      return false;
    }
    Position before = removal.position;
    try {
      sql.inTransaction(() -> removal.position = deleteBatch(removal));
    } catch (SQLException | RuntimeException e) {
      removal.position = before;
      throw e;
    }
    if (removal.isFinished()) {
      unfinished.remove(removal);
    }
    return !removal.isFinished();
  }

  private Position deleteBatch(Removal removal) throws SQLException {
    int range = removal.position.range;
    long afterId = removal.position.afterId;
    int rows = limit.batchRows();
    long bytes = 0;
    while (range < removal.ranges.size() && rows > 0) {
      List<Candidate> found = find(removal, removal.ranges.get(range), afterId, rows);
      for (Candidate row : found) {
        if (bytes >= SizeLimit.BATCH_BYTES) {
          return new Position(range, afterId);
        }
        if (removal.covers(row.cache, row.id)) {
          sql.update(Query.DELETE_ID, row.id);
          bytes += row.bytes;
        }
        afterId = row.id;
      }
      if (found.size() < rows) {
        range++;
        afterId = 0;
      }
      // A tag without rows costs a search too.
      rows -= Math.max(1, found.size());
    }
    return new Position(range, afterId);
  }

  private List<Candidate> find(Removal removal, String range, long afterId, int rows)
      throws SQLException {
    Sql.Row<Candidate> candidate =
        row -> new Candidate(row.getLong(1), row.getLong(2), row.getLong(3));
    if (!(removal.edit instanceof Edit.RemoveByTags byTags)) {
      // The semicolon follows the colon, so this is a range of the index and needs no pattern.
      // All that is found here is deleted, so the next search can start from the same key.
      return sql.query(
          Query.IN_KEY_RANGE,
          candidate,
          removal.cache,
          range + ":",
          range + ";",
          removal.lastId,
          rows);
    }
    return byTags.tags().isEvery()
        ? sql.query(Query.WITH_ANY_TAG, candidate, afterId, removal.lastId, rows)
        : sql.query(Query.WITH_TAG, candidate, range, afterId, removal.lastId, rows);
  }

  /** Whether a key's row has been invalidated, and only waits to be deleted. */
  boolean hides(long cache, String key) throws SQLException {
    if (unfinished.isEmpty()) {
      return false;
    }
    long id = sql.number(Query.ENTRY_ID, cache, key);
    for (Removal removal : unfinished) {
      if (removal.covers(cache, id)
          && (removal.edit instanceof Edit.RemoveByTags byTags
              ? byTags.tags().reach(tags.of(id))
              : key.startsWith(removal.ranges.get(0) + ":"))) {
        return true;
      }
    }
    return false;
  }

  /** Null leaves the choice to SQLite, which would use the ids of deleted rows again. */
  @Nullable Long idForNewRow() {
    if (unfinished.isEmpty()) {
      return null;
    }
    return ++highestId;
  }

  List<Edit> unfinished() {
    return unfinished.stream().map(removal -> removal.edit).toList();
  }

  int count() {
    return unfinished.size();
  }

  /** After a rollback, which has undone the first batch of those that began since. */
  void keepFirst(int count) {
    unfinished.subList(count, unfinished.size()).clear();
  }
}
