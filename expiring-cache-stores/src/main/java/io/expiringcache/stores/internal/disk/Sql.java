package io.expiringcache.stores.internal.disk;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sqlite.SQLiteErrorCode;

/** A SQLite connection with its prepared statements. Not thread-safe. */
final class Sql {
  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  Sql(Path file) throws SQLException {
    connection = SqliteDriver.connect(file);
  }

  static boolean isFull(Throwable failure) {
    return is(failure, SQLiteErrorCode.SQLITE_FULL);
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
  int update(String sql, Object... parameters) throws SQLException {
    try {
      return prepare(sql, parameters).executeUpdate();
    } catch (SQLException e) {
      throw discard(sql, e);
    }
  }

  <T> List<T> query(String sql, Row<T> row, Object... parameters) throws SQLException {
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

  long number(String sql, Object... parameters) throws SQLException {
    return query(sql, row -> row.getLong(1), parameters).get(0);
  }

  /** For a statement that runs once, and may or may not return rows. */
  void execute(String sql) throws SQLException {
    try (var statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  void inTransaction(Work work) throws SQLException {
    update("BEGIN");
    try {
      work.run();
      update("COMMIT");
    } catch (SQLException | RuntimeException e) {
      try {
        execute("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  private PreparedStatement prepare(String sql, Object... parameters) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
    return statement;
  }

  /** The driver finalizes a statement on most errors, after which it can only fail. */
  private SQLException discard(String sql, SQLException failure) {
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

  interface Work {
    void run() throws SQLException;
  }
}
