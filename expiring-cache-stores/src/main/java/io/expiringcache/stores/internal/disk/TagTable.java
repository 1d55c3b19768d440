package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.spi.Tags;
import java.sql.SQLException;
import java.util.List;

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

  /** None if no row has ever had a tag, since there is then no table to search. */
  List<String> idsToSearch(Tags tags) {
    return exists ? List.copyOf(tags.ids()) : List.of();
  }

  Tags of(long entry) throws SQLException {
    return Tags.ofIds(sql.query(Query.TAGS_OF_ENTRY, row -> row.getString(1), entry));
  }
}
