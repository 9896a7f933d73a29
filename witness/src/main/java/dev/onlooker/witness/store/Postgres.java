package dev.onlooker.witness.store;

import dev.onlooker.witness.wire.MalformedException;
import java.io.File;
import java.net.URI;
import java.net.UnknownHostException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.PGConnection;

/** A PostgreSQL database, which the replicas of one witness share. */
public record Postgres(URI url) implements Backend {
  /** Any number serves, as long as every replica takes the same one. */
  private static final long WRITER_LOCK = 0x6f6e6c6f6f6b6572L;

  private static final long LARGEST_TLS_FILE = 4 << 20;

  /** The driver gives these the state of any other failure to connect. */
  private static final Pattern ABOUT_TLS = Pattern.compile("SSL|its TLS certificate");

  private static final Pattern UNVERIFIED_HOST =
      Pattern.compile("hostname (\\S+) could not be verified");

  private static final Map<String, String> DEFAULTS =
      Map.of(
          "ApplicationName", "onlooker",
          "connectTimeout", "3",
          "socketTimeout", "10",
          "targetServerType", "primary",
          "hostRecheckSeconds", "0",
          "logServerErrorDetail", "false");

  /**
   * Every setting is the transaction's own, since a pooler gives each to whichever session is free.
   * In order: a replica that freezes must not keep the others from writing; no session may wait on
   * after its client has given up; a commit is on disk here, and on any synchronous standby; and
   * two replicas whose groups touch the same rows in another order must not deadlock.
   */
  private static final String BEGIN =
      """
      BEGIN ISOLATION LEVEL READ COMMITTED;
      SET LOCAL idle_in_transaction_session_timeout = '5s';
      SET LOCAL lock_timeout = '9s';
      SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') <> 'remote_apply';
      SELECT pg_advisory_xact_lock(%d)\
      """
          .formatted(WRITER_LOCK);

  /**
   * Reads {@code postgresql://user:password@host:port,host:port/database?option=value}. Errors
   * never quote it.
   */
  public static Postgres parse(String text) throws MalformedException {
    URI url = PostgresUrl.toUri(text);
    PostgresUrl.of(url);
    return new Postgres(url);
  }

  /** Connects to the first of its hosts that takes writes. */
  @Override
  public Connection connect() throws SQLException {
    PostgresUrl parts;
    try {
      parts = PostgresUrl.of(url);
    } catch (MalformedException e) {
      throw new SQLException(e.getMessage(), e);
    }
    Properties settings = parts.over(DEFAULTS);
    for (String option : List.of("sslrootcert", "sslcert", "sslkey")) {
      if (!settings.getProperty(option, "").isEmpty()) {
        settings.setProperty(option, checkedFile(option, settings.getProperty(option)));
      }
    }
    // It covers all the hosts, and each that is dead takes its time.
    settings.putIfAbsent("loginTimeout", Integer.toString(5 * parts.hosts().size()));
    Connection connection;
    try {
      connection = DriverManager.getConnection(parts.forDriver(), settings);
    } catch (SQLException e) {
      throw reworded(e);
    }
    try {
      avoidNamedStatementsIfPooled(connection);
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /** The driver reads such a file whole, however large it is, and does not know {@code ~}. */
  private static String checkedFile(String option, String written) throws SQLException {
    var file =
        new File(
            written.startsWith("~/")
                ? System.getProperty("user.home") + written.substring(1)
                : written);
    if (file.exists() && (!file.isFile() || file.length() > LARGEST_TLS_FILE)) {
      throw new SQLException(option + " " + file + " is not a plain file of at most 4 MiB");
    }
    return file.getPath();
  }

  /** Some of the driver's messages name its own settings and classes, and not the cause. */
  private static SQLException reworded(SQLException failure) {
    String message = String.valueOf(failure.getMessage());
    Matcher unverified = UNVERIFIED_HOST.matcher(message);
    if (message.contains("targetServerType")) {
      message = "it is read-only, as a standby is";
    } else if (unverified.find()) {
      message = "its TLS certificate is not for the host name " + unverified.group(1);
    } else if (failure.getCause() instanceof UnknownHostException unknown) {
      message = "the name " + unknown.getMessage() + " does not resolve";
    } else if (message.equals("The connection attempt failed.") && failure.getCause() != null) {
      message = String.valueOf(failure.getCause().getMessage());
    } else {
      return failure;
    }
    return new SQLException(message, failure.getSQLState(), failure);
  }

  /**
   * A named statement lives in one session, and a pooler may run the next transaction in another. A
   * pooler gives itself away by making up the process ID that it tells its client.
   */
  private static void avoidNamedStatementsIfPooled(Connection connection) throws SQLException {
    PGConnection driver = connection.unwrap(PGConnection.class);
    try (Statement query = connection.createStatement();
        ResultSet session = query.executeQuery("SELECT pg_backend_pid()")) {
      if (!session.next() || session.getInt(1) != driver.getBackendPID()) {
        driver.setPrepareThreshold(0);
      }
    }
  }

  /** Whether a failure is of a server that is away for now, and not of our settings. */
  static boolean isOutage(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    // Connections, but for a refusal; shutdowns; exhausted resources; read-only; in recovery.
    return (state.matches("08...|57P0[123]|53...|25006|55000|55P03") && !state.equals("08004"))
        && !ABOUT_TLS.matcher(String.valueOf(failure.getMessage())).find();
  }

  @Override
  public String begin() {
    return BEGIN;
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

  @Override
  public String toString() {
    try {
      return "postgresql://" + PostgresUrl.of(url).place();
    } catch (MalformedException e) {
      return "the PostgreSQL store";
    }
  }
}
