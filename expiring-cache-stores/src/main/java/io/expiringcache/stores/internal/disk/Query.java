package io.expiringcache.stores.internal.disk;

/**
 * Every statement that reads or changes rows. They are listed so that a test can check each plan.
 */
enum Query {
  SCHEMA_NAMES("SELECT name FROM sqlite_master"),

  CACHE_NAMES("SELECT name FROM caches"),
  CACHE_ID("SELECT id FROM caches WHERE name = ?"),
  CACHE_EXISTS("SELECT count(*) FROM caches WHERE id = ?"),
  CACHE_OFFSET("SELECT max(clock_offset, seen - ?) FROM caches WHERE name = ?"),
  CACHE_VERSION_DIFFERS("SELECT version <> ? FROM caches WHERE name = ?"),
  HIGHEST_CACHE_ID("SELECT max(id) FROM caches"),
  ADD_CACHE("INSERT INTO caches (id, name, version, clock_offset, seen) VALUES (?, ?, ?, 0, 0)"),
  SET_CACHE_ID("UPDATE caches SET id = ? WHERE name = ?"),
  SET_CACHE_SEEN("UPDATE caches SET seen = ? WHERE name = ?"),
  SET_CACHE_VERSION("UPDATE caches SET version = ?, clock_offset = ? WHERE name = ?"),
  DELETE_CACHE("DELETE FROM caches WHERE name = ?"),

  HIGHEST_ID_WITH_ROWS("SELECT max(cache) FROM entries"),
  NEXT_ID_WITH_ROWS("SELECT cache FROM entries WHERE cache >= ? ORDER BY cache LIMIT 1"),

  /** Replacing gives the row a new id, so ids are in order of saving. */
  PUT(
      "INSERT OR REPLACE INTO entries (id, cache, key, expires, checksum, record) VALUES (?, ?, ?, ?, ?, ?)"),
  READ("SELECT record, checksum, expires FROM entries WHERE cache = ? AND key = ? AND expires > ?"),
  NEWEST_KEYS(
      """
      SELECT key FROM entries WHERE id IN
        (SELECT id FROM entries WHERE cache = ? AND expires > ? ORDER BY id DESC LIMIT ?) ORDER BY id"""),
  KEYS_FROM(
      "SELECT key FROM entries WHERE cache = ? AND key >= ? AND expires > ? ORDER BY key LIMIT ?"),
  SIZES_BY_EXPIRY(
      "SELECT length(record) FROM entries WHERE cache = ? AND expires <= ? ORDER BY expires LIMIT ?"),
  RECORDS_AFTER("SELECT id, record FROM entries WHERE id > ? ORDER BY id LIMIT ?"),
  COUNT_UP_TO("SELECT count(*) FROM (SELECT 1 FROM entries LIMIT ?)"),

  DELETE_KEY("DELETE FROM entries WHERE cache = ? AND key = ?"),
  DELETE_ID("DELETE FROM entries WHERE id = ?"),
  DELETE_BY_EXPIRY(
      """
      DELETE FROM entries WHERE id IN
        (SELECT id FROM entries WHERE cache = ? AND expires <= ? ORDER BY expires LIMIT ?)"""),
  DELETE_OLDEST("DELETE FROM entries WHERE id IN (SELECT id FROM entries ORDER BY id LIMIT ?)"),
  DELETE_ALL("DELETE FROM entries"),
  ENTRY_ID("SELECT id FROM entries WHERE cache = ? AND key = ?"),
  ADD_TAG("INSERT OR IGNORE INTO tags (tag, entry) VALUES (?, ?)"),
  TAGS_OF_ENTRY("SELECT tag FROM tags WHERE entry = ?"),

  HIGHEST_ENTRY_ID("SELECT max(id) FROM entries"),
  IN_KEY_RANGE(
      """
      SELECT id, cache, length(record) FROM entries
        WHERE cache = ? AND key >= ? AND key < ? AND id <= ? ORDER BY key LIMIT ?"""),
  WITH_TAG(
      """
      SELECT id, cache, length(record) FROM tags CROSS JOIN entries ON id = entry
        WHERE tag = ? AND entry > ? AND entry <= ? ORDER BY entry LIMIT ?"""),
  WITH_ANY_TAG(
      """
      SELECT id, cache, length(record) FROM tags CROSS JOIN entries ON id = entry
        WHERE entry > ? AND entry <= ? ORDER BY entry LIMIT ?"""),

  BEGIN("BEGIN"),
  COMMIT("COMMIT");

  final String text;
  final boolean deletes;

  Query(String text) {
    this.text = text;
    this.deletes = text.startsWith("DELETE");
  }
}
