package io.expiringcache.stores.internal.disk;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A statement runs under the file's lock, so each must say here how it finds its rows. */
class QueryPlanTest {
  private static final String BY_NAME = "SEARCH caches (name=?)";
  private static final String BY_KEY = "SEARCH entries (cache=? AND key=?)";
  private static final String EXPIRED = "SEARCH entries (cache=? AND expires<?)";
  private static final String BY_ID = "SEARCH entries (rowid=?), ";

  private static final Map<Query, String> EXPECTED =
      Map.ofEntries(
          entry(Query.SCHEMA_NAMES, "SCAN sqlite_master"),
          entry(Query.CACHE_NAMES, "SCAN caches"),
          entry(Query.CACHE_ID, BY_NAME),
          entry(Query.CACHE_EXISTS, "SEARCH caches (rowid=?)"),
          entry(Query.CACHE_OFFSET, BY_NAME),
          entry(Query.CACHE_VERSION_DIFFERS, BY_NAME),
          entry(Query.HIGHEST_CACHE_ID, "SEARCH caches"),
          entry(Query.ADD_CACHE, ""),
          entry(Query.SET_CACHE_ID, BY_NAME),
          entry(Query.SET_CACHE_SEEN, BY_NAME),
          entry(Query.SET_CACHE_VERSION, BY_NAME),
          entry(Query.DELETE_CACHE, BY_NAME),
          entry(Query.HIGHEST_ID_WITH_ROWS, "SEARCH entries"),
          entry(Query.NEXT_ID_WITH_ROWS, "SEARCH entries (cache>?)"),
          entry(Query.PUT, ""),
          entry(Query.READ, BY_KEY),
          // Only a preload sorts.
          entry(
              Query.NEWEST_KEYS,
              BY_ID + "SEARCH entries (cache=? AND expires>?), USE TEMP B-TREE FOR ORDER BY"),
          entry(Query.KEYS_FROM, "SEARCH entries (cache=? AND key>?)"),
          entry(Query.SIZES_BY_EXPIRY, EXPIRED),
          entry(Query.RECORDS_AFTER, "SEARCH entries (rowid>?)"),
          entry(Query.DELETE_KEY, BY_KEY),
          entry(Query.DELETE_ID, "SEARCH entries (rowid=?)"),
          entry(Query.DELETE_BY_EXPIRY, BY_ID + EXPIRED),
          // These two scans stop at their LIMIT.
          entry(Query.COUNT_UP_TO, "SCAN entries"),
          entry(Query.DELETE_OLDEST, BY_ID + "SCAN entries"),
          // Only in a file with tags, whose trigger must see each row.
          entry(Query.DELETE_ALL, "SCAN entries"),
          entry(Query.ENTRY_ID, BY_KEY),
          entry(Query.ADD_TAG, ""),
          entry(Query.TAGS_OF_ENTRY, "SEARCH tags (entry=?)"),
          entry(Query.HIGHEST_ENTRY_ID, "SEARCH entries"),
          entry(Query.IN_KEY_RANGE, "SEARCH entries (cache=? AND key>? AND key<?)"),
          entry(
              Query.WITH_TAG,
              "SEARCH tags USING PRIMARY KEY (tag=? AND entry>? AND entry<?), SEARCH entries (rowid=?)"),
          entry(Query.WITH_ANY_TAG, "SEARCH tags (entry>? AND entry<?), SEARCH entries (rowid=?)"),
          entry(Query.BEGIN, ""),
          entry(Query.COMMIT, ""));

  @Test
  void everyStatementHasThePlanThatItWasWrittenFor(@TempDir Path folder) throws SQLException {
    Path file = folder.resolve("cache.db");
    new Database(file, new SizeLimit(1 << 30, () -> Long.MAX_VALUE)).close();
    Sql sql = new Sql(file);
    new TagTable(sql).create();
    sql.close();
    Map<Query, String> plans = new EnumMap<>(Query.class);
    try (Connection connection = SqliteDriver.connect(file)) {
      for (Query query : Query.values()) {
        plans.put(query, plan(connection, query));
      }
    }
    assertThat(plans).containsExactlyInAnyOrderEntriesOf(EXPECTED);
  }

  /** The steps that read a table or sort, without the names of indexes. */
  private static String plan(Connection connection, Query query) throws SQLException {
    List<String> steps = new ArrayList<>();
    try (var statement = connection.prepareStatement("EXPLAIN QUERY PLAN " + query.text);
        ResultSet rows = statement.executeQuery()) {
      while (rows.next()) {
        String step = rows.getString("detail");
        if (step.matches("(SEARCH|SCAN) [a-z].*|.*(TEMP|AUTOMATIC).*")) {
          steps.add(step.replaceAll(" USING ((COVERING )?INDEX \\w+|INTEGER PRIMARY KEY)", ""));
        }
      }
    }
    return String.join(", ", steps);
  }
}
