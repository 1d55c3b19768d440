package io.expiringcache.stores.internal.disk;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** A SQLite connection with its prepared statements. Not thread-safe. */
final class Sql {
  private final Connection connection;
  private final Map<Query, PreparedStatement> statements = new EnumMap<>(Query.class);
  private long deletedRows;

  Sql(Path file) throws SQLException {
    connection = SqliteDriver.connect(file);
  }

  /** SQLite has another code for being unable to extend the log's index, as it does on opening. */
  static boolean isFull(Throwable failure) {
    return is(failure, SQLiteErrorCode.SQLITE_FULL)
        || (failure instanceof SQLiteException sqlite
            && sqlite.getResultCode() == SQLiteErrorCode.SQLITE_IOERR_SHMSIZE);
  }

  /** Whether a file could not be made or written, for a reason that SQLite does not give. */
  static boolean isIoFailure(Throwable failure) {
    return is(failure, SQLiteErrorCode.SQLITE_IOERR)
        || is(failure, SQLiteErrorCode.SQLITE_CANTOPEN);
  }

  static SQLException full(String what) {
    return new SQLException(what, null, SQLiteErrorCode.SQLITE_FULL.code);
  }

  static boolean isDamage(Throwable failure) {
    return is(failure, SQLiteErrorCode.SQLITE_CORRUPT)
        || is(failure, SQLiteErrorCode.SQLITE_NOTADB);
  }

  static SQLException damage(String what) {
    return new SQLException(what, null, SQLiteErrorCode.SQLITE_CORRUPT.code);
  }

  private static boolean is(Throwable failure, SQLiteErrorCode code) {
    return failure instanceof SQLException sql && (sql.getErrorCode() & 0xFF) == code.code;
  }

  /** Returns how many rows changed. */
  int update(Query sql, @Nullable Object... parameters) throws SQLException {
    try {
      int changed = prepare(sql, parameters).executeUpdate();
      deletedRows += sql.deletes ? changed : 0;
      return changed;
    } catch (SQLException e) {
      throw discard(sql, e);
    }
  }

  /** How many rows this connection's statements have deleted, apart from triggers. */
  long deletedRows() {
    return deletedRows;
  }

  <T> List<T> query(Query sql, Row<T> row, Object... parameters) throws SQLException {
    List<T> rows = new ArrayList<>();
    try (ResultSet results = prepare(sql, parameters).executeQuery()) {
      while (results.next()) {
        rows.add(row.read(results));
      }
      return rows;
    } catch (SQLException e) {
      throw discard(sql, e);
    }
  }

  long pragma(String name) throws SQLException {
    try (var statement = connection.createStatement();
        ResultSet result = statement.executeQuery("PRAGMA " + name)) {
      result.next();
      return result.getLong(1);
    }
  }

  /** Reads null as zero. */
  long number(Query sql, Object... parameters) throws SQLException {
    return query(sql, row -> row.getLong(1), parameters).get(0);
  }

  /** For a statement that runs once, and may or may not return rows. */
  void execute(String sql) throws SQLException {
    try (var statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  void inTransaction(Work work) throws SQLException {
    update(Query.BEGIN);
    try {
      work.run();
      update(Query.COMMIT);
    } catch (SQLException | RuntimeException e) {
      try {
        execute("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  private PreparedStatement prepare(Query sql, @Nullable Object... parameters) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql.text);
      statements.put(sql, statement);
    }
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
    return statement;
  }

  /** The driver finalizes a statement on most errors, after which it can only fail. */
  private SQLException discard(Query sql, SQLException failure) {
    PreparedStatement statement = statements.remove(sql);
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException again) {
      failure.addSuppressed(again);
    }
    return failure;
  }

  void close() throws SQLException {
    connection.close();
  }

  interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  interface Batch {
    /** Deletes some rows in a commit of its own, and returns whether there were any. */
    boolean remove() throws SQLException;
  }

  interface Work {
    void run() throws SQLException;
  }
}
