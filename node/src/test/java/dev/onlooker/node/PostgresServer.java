package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** A real PostgreSQL server of a test's own, on loopback, which the test may stop or promote. */
public final class PostgresServer implements AutoCloseable {
  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

  public final int port;
  private final Path bin = programs();

  /** Its Unix socket is here too. */
  public final Path home = ownedFolder();

  private final Path data = home.resolve("data");

  /** It has no data yet. */
  public PostgresServer(int port) throws Exception {
    this.port = port;
  }

  public static PostgresServer primary() throws Exception {
    var server = new PostgresServer(Ports.free());
    server.run("initdb", "-D", server.data, "-U", "onlooker", "-A", "trust", "-E", "UTF8", "-N");
    server.start();
    return server;
  }

  private static Path programs() {
    try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
      return versions
          .map(version -> version.resolve("bin"))
          .filter(folder -> Files.isExecutable(folder.resolve("initdb")))
          .max(Comparator.naturalOrder())
          .orElseThrow(IOException::new);
    } catch (IOException e) {
      return Assumptions.abort("needs Debian's PostgreSQL server, in /usr/lib/postgresql");
    }
  }

  /** PostgreSQL and PgBouncer refuse to run as root. */
  public static Path ownedFolder() throws IOException {
    Path folder = Files.createTempDirectory("onlooker-postgres");
    if (IS_ROOT) {
      Files.setOwner(
          folder,
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
    }
    return folder;
  }

  public static List<String> asOwner(Object... command) {
    var all =
        new ArrayList<>(
            IS_ROOT
                ? List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups")
                : List.<String>of());
    Stream.of(command).map(Object::toString).forEach(all::add);
    return all;
  }

  /** Runs one of PostgreSQL's programs in this server's folder. */
  public void run(String program, Object... arguments) throws Exception {
    Path log = home.resolve("command.log");
    Process process =
        new ProcessBuilder(
                asOwner(
                    Stream.concat(Stream.of(bin.resolve(program)), Stream.of(arguments)).toArray()))
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    assertThat(process.waitFor()).as(program + ": " + Files.readString(log)).isZero();
  }

  /** Becomes a streaming standby of {@code primary}, in place of whatever it was. */
  public PostgresServer follow(PostgresServer primary) throws Exception {
    crash();
    Folders.delete(data);
    run(
        "pg_basebackup",
        "-D",
        data,
        "-R",
        "-N",
        "-c",
        "fast",
        "-h",
        "127.0.0.1",
        "-p",
        primary.port,
        "-U",
        "onlooker");
    start();
    return this;
  }

  public void start() throws Exception {
    run(
        "pg_ctl",
        "-w",
        "-D",
        data,
        "-l",
        "server.log",
        "-o",
        "-h 127.0.0.1 -p %d -k '%s' -c shared_buffers=16MB -c wal_keep_size=128MB"
            .formatted(port, home),
        "start");
  }

  /** Stops it with no checkpoint, and without sending what is left to a standby. */
  public void crash() throws Exception {
    if (Files.exists(data.resolve("postmaster.pid"))) {
      run("pg_ctl", "-w", "-D", data, "-m", "immediate", "stop");
    }
  }

  public void promote() throws Exception {
    run("pg_ctl", "-w", "-D", data, "promote");
  }

  /** Changes a setting of the whole server, and waits until new sessions have it. */
  public void set(String name, String value) throws SQLException {
    sql("ALTER SYSTEM SET %s = '%s'".formatted(name, value));
    sql("SELECT pg_reload_conf()");
    Api.eventually(() -> assertThat(sql("SHOW " + name)).isEqualTo(value));
  }

  /** From now on a commit waits for a standby. */
  public void replicateSynchronously() throws SQLException {
    set("synchronous_standby_names", "*");
    Api.eventually(
        () -> assertThat(sql("SELECT sync_state FROM pg_stat_replication")).isEqualTo("sync"));
  }

  /** Stops a standby from receiving any more, once it has all that its primary has now. */
  public void fallBehind(PostgresServer primary) throws SQLException {
    String now = primary.sql("SELECT pg_current_wal_lsn()");
    Api.eventually(
        () -> assertThat(sql("SELECT pg_last_wal_replay_lsn() >= '" + now + "'")).isEqualTo("t"));
    set("primary_conninfo", "");
    Api.eventually(
        () -> assertThat(sql("SELECT count(*) FROM pg_stat_wal_receiver")).isEqualTo("0"));
  }

  /** The first column of the first row; empty if there is none. */
  public String sql(String statement) throws SQLException {
    try (Connection connection =
            DriverManager.getConnection(
                "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=onlooker");
        Statement query = connection.createStatement()) {
      if (!query.execute(statement)) {
        return "";
      }
      try (ResultSet rows = query.getResultSet()) {
        return rows.next() ? rows.getString(1) : "";
      }
    }
  }

  /** One URL for all of them. */
  public static String url(int... ports) {
    return "postgresql://onlooker@"
        + String.join(",", Arrays.stream(ports).mapToObj(it -> "127.0.0.1:" + it).toList())
        + "/postgres";
  }

  @Override
  public void close() throws IOException {
    try {
      crash();
    } catch (Exception e) {
      throw new IOException(e);
    }
    Folders.delete(home);
  }
}
