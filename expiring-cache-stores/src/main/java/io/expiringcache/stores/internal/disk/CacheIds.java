package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * The id under which each cache's rows are kept. Not thread-safe.
 *
 * <p>A clear gives the cache an id that no row has, which changes one row however many the cache
 * had. Rows whose id is no cache's are cleared: no read can reach them. Nothing else marks them, so
 * after a crash they are found in the same way, by stepping through the ids in the index.
 */
final class CacheIds {
  private static final long NONE = Long.MAX_VALUE;

  private final Sql sql;
  private final Map<String, Long> byName = new HashMap<>();

  /** No cleared row has a lower id. */
  private long clearedFrom;

  CacheIds(Sql sql) {
    this.sql = sql;
  }

  boolean has(String name) throws SQLException {
    return byName.containsKey(name) || !sql.query(Query.CACHE_ID, row -> true, name).isEmpty();
  }

  long of(String name) throws SQLException {
    Long id = byName.get(name);
    if (id == null) {
      id = sql.number(Query.CACHE_ID, name);
      byName.put(name, id);
    }
    return id;
  }

  /** After a rollback, which may have undone a change of id. */
  void reload() {
    byName.clear();
  }

  void add(String name, String version) throws SQLException {
    sql.update(Query.ADD_CACHE, unused(), name, version);
  }

  void clear(String name) throws SQLException {
    long old = of(name);
    if (nextWithRows(old) == old) {
      sql.update(Query.SET_CACHE_ID, unused(), name);
      retire(name, old);
    }
  }

  void remove(String name) throws SQLException {
    if (has(name)) {
      long old = of(name);
      sql.update(Query.DELETE_CACHE, name);
      retire(name, old);
    }
  }

  private void retire(String name, long id) {
    byName.remove(name);
    clearedFrom = Math.min(clearedFrom, id);
  }

  private long unused() throws SQLException {
    return Math.max(sql.number(Query.HIGHEST_CACHE_ID), sql.number(Query.HIGHEST_ID_WITH_ROWS)) + 1;
  }

  boolean mayHaveCleared() {
    return clearedFrom != NONE;
  }

  /** Returns an id that cleared rows have, if there are any. Not for use in a transaction. */
  OptionalLong findCleared() throws SQLException {
    while (mayHaveCleared()) {
      long id = nextWithRows(clearedFrom);
      if (id != NONE && sql.number(Query.CACHE_EXISTS, id) == 0) {
        clearedFrom = id;
        return OptionalLong.of(id);
      }
      clearedFrom = id == NONE ? NONE : id + 1;
    }
    return OptionalLong.empty();
  }

  private long nextWithRows(long from) throws SQLException {
    List<Long> ids = sql.query(Query.NEXT_ID_WITH_ROWS, row -> row.getLong(1), from);
    return ids.isEmpty() ? NONE : ids.get(0);
  }
}
