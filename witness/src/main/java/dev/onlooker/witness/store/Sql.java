package dev.onlooker.witness.store;

import dev.onlooker.witness.wire.Internal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One connection, for one thread, that prepares each of its constant statements once. Statements
 * keep to what SQLite and PostgreSQL share; a parameter is {@code ?} or, to use it twice, {@code
 * ?1}.
 */
@Internal
public final class Sql {
  private static final Pattern PARAMETER = Pattern.compile("\\?([0-9]*)");
  private static final long BETWEEN_TRIES = TimeUnit.MILLISECONDS.toNanos(500);

  /** Makes a value from the current row. */
  public interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  interface Connector {
    Connection connect() throws SQLException;
  }

  /** {@code arguments} gives, for each parameter in turn, the argument that it takes. */
  private record Prepared(PreparedStatement statement, List<Integer> arguments) {}

  private final Connector connector;
  private final Map<String, Prepared> prepared = new HashMap<>();
  private @Nullable Connection connection;
  private @Nullable SQLException lastRefusal;
  private long refusedAt;
  private boolean showsLineage;

  Sql(Connector connector) {
    this.connector = connector;
  }

  /**
   * Connects, if it is not connected. While a server is down, most callers fail without waiting.
   */
  Connection connection() throws SQLException {
    if (connection == null) {
      if (lastRefusal != null && System.nanoTime() - refusedAt < BETWEEN_TRIES) {
        throw lastRefusal;
      }
      try {
        connection = connector.connect();
      } catch (SQLException e) {
        lastRefusal = e;
        refusedAt = System.nanoTime();
        throw e;
      }
    }
    return connection;
  }

  boolean isConnected() {
    return connection != null;
  }

  /** Finds whether PostgreSQL tells this user which server it is. Not for use in a transaction. */
  void probeLineage() throws SQLException {
    try {
      script("SELECT " + PostgresTimeline.LINEAGE);
      showsLineage = true;
    } catch (SQLException e) {
      if (Postgres.isOutage(e)) {
        throw e;
      }
      showsLineage = false;
    }
  }

  boolean showsLineage() {
    return showsLineage;
  }

  /**
   * A commit that comes with a warning, as when its wait for a standby is cancelled, has failed.
   */
  void commit() throws SQLException {
    PreparedStatement commit = bind("COMMIT", new Object[0]);
    commit.execute();
    SQLWarning warning = commit.getWarnings();
    if (warning != null) {
      throw new SQLException(warning.getMessage(), warning.getSQLState());
    }
  }

  /** Returns the number of rows changed. */
  public int update(String statement, Object... arguments) throws SQLException {
    return bind(statement, arguments).executeUpdate();
  }

  public <T> List<T> all(String query, Row<T> reader, Object... arguments) throws SQLException {
    try (ResultSet rows = bind(query, arguments).executeQuery()) {
      var values = new ArrayList<T>();
      while (rows.next()) {
        values.add(reader.read(rows));
      }
      return values;
    }
  }

  public <T> Optional<T> first(String query, Row<T> reader, Object... arguments)
      throws SQLException {
    return all(query, reader, arguments).stream().findFirst();
  }

  /** Runs a statement that may or may not give rows. */
  void run(String statement) throws SQLException {
    bind(statement, new Object[0]).execute();
  }

  /** The same for one that will not be needed again. */
  void script(String statement) throws SQLException {
    try (Statement once = connection().createStatement()) {
      once.execute(statement);
    }
  }

  private PreparedStatement bind(String text, Object[] arguments) throws SQLException {
    Prepared known = prepared.get(text);
    if (known == null) {
      var order = new ArrayList<Integer>();
      PARAMETER
          .matcher(text)
          .results()
          .forEach(
              found ->
                  order.add(
                      found.group(1).isEmpty()
                          ? order.size()
                          : Integer.parseInt(found.group(1)) - 1));
      known =
          new Prepared(
              connection().prepareStatement(PARAMETER.matcher(text).replaceAll("?")), order);
      prepared.put(text, known);
    }
    for (int i = 0; i < known.arguments.size(); i++) {
      known.statement.setObject(i + 1, arguments[known.arguments.get(i)]);
    }
    return known.statement;
  }

  /** Ends the connection, which rolls back what is not committed. The next use makes a new one. */
  void close() {
    prepared.clear();
    try {
      if (connection != null) {
        connection.close();
      }
    } catch (SQLException e) {
      // Every commit is already on disk, so nothing is lost.
    } finally {
      connection = null;
    }
  }
}
