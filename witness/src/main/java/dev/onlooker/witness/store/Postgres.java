package dev.onlooker.witness.store;

import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.net.URISyntaxException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;

/** A PostgreSQL database, which the replicas of one witness share. */
public record Postgres(URI url) implements Backend {
  /** Any number serves, as long as every replica takes the same one. */
  private static final long WRITER_LOCK = 0x6f6e6c6f6f6b6572L;

  /**
   * Reads {@code postgresql://user:password@host:port/database?option=value}. Errors never quote
   * it.
   */
  public static Postgres parse(String text) throws MalformedException {
    try {
      var url = new URI(text);
      if (text.matches("postgres(ql)?://.*")
          && url.getHost() != null
          && url.getPort() != 0
          && url.getPort() <= 65535
          && url.getRawPath().matches("/[^/]+")) {
        return new Postgres(url);
      }
    } catch (URISyntaxException e) {
      // Reported below.
    }
    throw new MalformedException(
        "expected postgresql://user:password@host:port/database, with any odd characters"
            + " percent-encoded");
  }

  @Override
  public Connection connect() throws SQLException {
    var settings = new Properties();
    settings.putAll(
        Map.of(
            "ApplicationName",
            "onlooker",
            "connectTimeout",
            "3",
            "loginTimeout",
            "5",
            "socketTimeout",
            "10",
            "logServerErrorDetail",
            "false"));
    if (url.getUserInfo() != null) {
      String[] login = url.getUserInfo().split(":", 2);
      settings.setProperty("user", login[0]);
      if (login.length > 1) {
        settings.setProperty("password", login[1]);
      }
    }
    Connection connection =
        DriverManager.getConnection(
            "jdbc:postgresql://"
                + place()
                + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()),
            settings);

    try (Statement setUp = connection.createStatement()) {
      // A replica that freezes in a transaction must not keep the others from writing.
      setUp.execute("SET idle_in_transaction_session_timeout = '5s'");
      setUp.execute(
          "SELECT set_config('synchronous_commit', 'on', false) WHERE"
              + " current_setting('synchronous_commit') = 'off'");
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /** Two replicas whose groups touched the same rows in another order would otherwise deadlock. */
  @Override
  public String begin() {
    return "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock("
        + WRITER_LOCK
        + ")";
  }

  @Override
  public String define(String statement) {
    return statement
        .replaceAll("\\bINTEGER\\b", "BIGINT")
        .replaceAll("\\bBLOB\\b", "BYTEA")
        .replaceAll("\\) STRICT$", ")");
  }

  @Override
  public boolean isShared() {
    return true;
  }

  @Override
  public String advice() {
    return "check that it is running, and \"store\" in the configuration";
  }

  private String place() {
    return url.getHost() + (url.getPort() < 0 ? "" : ":" + url.getPort()) + url.getRawPath();
  }

  @Override
  public String toString() {
    return "postgresql://" + place();
  }
}
