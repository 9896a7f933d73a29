package dev.onlooker.witness.store;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One connection, for one thread, that prepares each of its constant statements once. */
public final class Sql {
  /** Makes a value from the current row. */
  public interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  private final Connection connection;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();

  Sql(Connection connection) {
    this.connection = connection;
  }

  /** Returns the number of rows changed. */
  public int update(String statement, Object... arguments) throws SQLException {
    try {
      return bind(statement, arguments).executeUpdate();
    } catch (SQLException e) {
      throw forgetting(statement, e);
    }
  }

  public <T> List<T> all(String query, Row<T> reader, Object... arguments) throws SQLException {
    try (ResultSet rows = bind(query, arguments).executeQuery()) {
      var values = new ArrayList<T>();
      while (rows.next()) {
        values.add(reader.read(rows));
      }
      return values;
    } catch (SQLException e) {
      throw forgetting(query, e);
    }
  }

  public <T> Optional<T> first(String query, Row<T> reader, Object... arguments)
      throws SQLException {
    return all(query, reader, arguments).stream().findFirst();
  }

  void script(String statement) throws SQLException {
    try (Statement once = connection.createStatement()) {
      once.execute(statement);
    }
  }

  private PreparedStatement bind(String text, Object[] arguments) throws SQLException {
    PreparedStatement statement = prepared.get(text);
    if (statement == null) {
      statement = connection.prepareStatement(text);
      prepared.put(text, statement);
    }
    for (int i = 0; i < arguments.length; i++) {
      statement.setObject(i + 1, arguments[i]);
    }
    return statement;
  }

  /** The driver finalizes a statement that fails, so it must be prepared again next time. */
  private SQLException forgetting(String text, SQLException cause) {
    PreparedStatement statement = prepared.remove(text);
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
    return cause;
  }

  void rollBack() {
    try {
      script("ROLLBACK");
    } catch (SQLException e) {
      // After most errors SQLite has rolled back by itself, and says that no transaction is open.
    }
  }

  void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      // Every commit is already on disk, so nothing is lost.
    }
  }
}
