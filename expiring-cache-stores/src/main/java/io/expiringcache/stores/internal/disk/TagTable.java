package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.spi.Tags;
import java.sql.SQLException;
import java.util.Set;

/**
 * Which rows have which tags. The table is made with the first tagged row, so a file without any
 * pays nothing. A trigger deletes a row's tags with it, whatever deletes the row. Not thread-safe.
 */
final class TagTable {
  private final Sql sql;
  private boolean exists;

  TagTable(Sql sql) {
    this.sql = sql;
  }

  /** To be called on opening, and after a rollback, which may have undone the table. */
  void reload() throws SQLException {
    exists = sql.query(Query.SCHEMA_NAMES, row -> row.getString(1)).contains("tags");
  }

  /** In a transaction. */
  void create() throws SQLException {
    sql.execute(
        "CREATE TABLE tags (tag TEXT NOT NULL, entry INTEGER NOT NULL, PRIMARY KEY (tag, entry)) WITHOUT ROWID");
    sql.execute("CREATE INDEX tags_by_entry ON tags (entry)");
    sql.execute(
        "CREATE TRIGGER drop_tags AFTER DELETE ON entries BEGIN DELETE FROM tags WHERE entry = old.id; END");
    exists = true;
  }

  /** In the transaction that has saved the row. */
  void add(long cache, String key, Tags tags) throws SQLException {
    if (!exists) {
      create();
    }
    long entry = sql.number(Query.ENTRY_ID, cache, key);
    for (String id : tags.ids()) {
      sql.update(Query.ADD_TAG, id, entry);
    }
  }

  /** In batches, as for a prefix. The cache's id is 0 for all caches. */
  void removeRows(long cache, Tags tags, int batch) throws SQLException {
    for (String id : exists ? tags.ids() : Set.<String>of()) {
      // Every id sorts between these two.
      String from = tags.isEvery() ? "" : id;
      String to = tags.isEvery() ? "~" : id;
      int removed;
      do {
        removed = sql.update(Query.DELETE_BY_TAG, from, to, cache, cache, batch);
      } while (removed > 0);
    }
  }
}
