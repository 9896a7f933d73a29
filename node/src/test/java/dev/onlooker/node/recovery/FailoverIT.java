package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.node.Api;
import dev.onlooker.node.Folders;
import dev.onlooker.node.Ports;
import dev.onlooker.node.PostgresServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Real PostgreSQL servers, which fail over, go back in time, and stand behind PgBouncer. */
class FailoverIT extends Accidents {
  private PostgresServer primary;
  private PostgresServer standby;
  private Processes processes;
  private Path poolerHome;
  private String store;

  @BeforeEach
  void startThePrimary() throws Exception {
    Interop.require();
    primary = PostgresServer.primary();
    standby = new PostgresServer(Ports.free());
    processes = new Processes(temp);
    poolerHome = PostgresServer.ownedFolder();
    store = "store: " + PostgresServer.url(standby.port, primary.port) + "\n";
    StoreMove.run(node.folder.resolve("data"), Postgres.parse(PostgresServer.url(primary.port)));
  }

  @AfterEach
  void stop() throws Exception {
    if (primary != null) {
      node.stop();
      processes.close();
      standby.close();
      primary.close();
      Folders.delete(poolerHome);
    }
  }

  private void failOver() throws Exception {
    primary.crash();
    standby.promote();
  }

  /** Offers the other branch as fast as a log that knows of the failover would. */
  private void offerTheForkUntil(TestNode witness, String reason) {
    var statuses = new HashSet<Integer>();
    Api.eventually(
        () -> {
          statuses.add(offer(witness, OTHER, 4, 12).status());
          assertThat(recovery(witness).path("reason").asText()).isEqualTo(reason);
        });
    assertThat(statuses).isSubsetOf(409, 503);
  }

  private void standAt9WithTheStandbyAt4(String settings) throws Exception {
    standby.follow(primary);
    node.start(settings);
    push(node, TRUNK, 0, 4);
    standby.fallBehind(primary);
    push(node, TRUNK, 4, 9);
  }

  @Test
  void aStaleStandbyThatIsPromotedSignsNothingUntilThePeerHasAnswered() throws Exception {
    peer.start(TestNode.peers(node) + logs());
    standAt9WithTheStandbyAt4(store + TestNode.peers(peer) + logs());
    awaitRemembered(9);
    peer.stop();

    failOver();

    offerTheForkUntil(node, "went-back");
    awaitStuck("refused");
    peer.start(TestNode.peers(node) + logs());
    assertBoundToTheTrunk(node);
  }

  @Test
  void aNodeThatWasDownMeanwhileNoticesTooAndSoDoesANewReplica() throws Exception {
    standAt9WithTheStandbyAt4(admin + store + logs());
    node.stop();
    failOver();

    try (TestNode fresh = replica()) {
      fresh.start(TestNode.admin() + store + logs());
      offerTheForkUntil(fresh, "failed-over");
      assertThat(fresh.adminApi().get("/v1/recovery").json().path("summary").asText())
          .contains("from timeline 1 to 2");
      node.start(admin + store + logs());
      offerTheForkUntil(node, "went-back");
      awaitState(node, "waiting-for-operator");
      awaitAlert(node, "recovering", "fired");

      assertThat(node.cli("end-wait").err()).isEmpty();

      push(fresh, TRUNK, 4, 12);
    }
  }

  @Test
  void afterASynchronousStandbyIsPromotedTheNodeGoesOnUnaided() throws Exception {
    standby.follow(primary);
    primary.replicateSynchronously();
    node.start(store + logs());
    push(node, TRUNK, 0, 4, 9);

    failOver();

    Api.eventually(() -> push(node, TRUNK, 9, 12));
    assertThat(node.api().alerts()).isEmpty();
  }

  @Test
  void aStandbyThatWasSynchronousOnceIsNotBelieved() throws Exception {
    standby.follow(primary);
    primary.replicateSynchronously();
    node.start(store + logs());
    push(node, TRUNK, 0, 4);
    node.stop();
    standby.fallBehind(primary);
    primary.set("synchronous_standby_names", "");
    node.start(store + logs());
    push(node, TRUNK, 4, 9);
    node.stop();
    failOver();

    try (TestNode fresh = replica()) {
      fresh.start(store + logs());
      awaitState(fresh, "waiting-for-operator");
    }
  }

  @Test
  void aReplicaCannotVouchForAnothersCommitsOnAStandbyThatWasNotTheSynchronousOne()
      throws Exception {
    try (var synchronous = new PostgresServer(Ports.free());
        TestNode other = replica()) {
      standby.follow(primary);
      primary.replicateSynchronously();
      other.start(store + logs());
      node.start(store + logs());
      push(node, TRUNK, 0, 4);
      node.stop();
      synchronous.follow(primary);
      standby.fallBehind(primary);
      push(other, TRUNK, 4, 9);
      other.stop();
      failOver();

      node.start(store + logs());

      offerTheForkUntil(node, "switched-over");
      awaitState(node, "waiting-for-operator");
      other.start(store + logs());
      offerTheForkUntil(node, "went-back");
    }
  }

  @Test
  void aCommitWhoseWaitForTheStandbyIsCancelledGivesNoCosignature() throws Exception {
    node.start(store + logs());
    primary.set("synchronous_standby_names", "gone");

    CompletableFuture<Api.Answer> answer = node.api().push(log, TRUNK, 0, 4);
    Api.eventually(
        () -> {
          primary.sql(
              "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
          assertThat(answer).isDone();
        });

    assertThat(answer.join().status()).isEqualTo(503);
    primary.set("synchronous_standby_names", "");
  }

  /** With no socket timeout, nothing but the node's own clock can end its readiness. */
  @Test
  void whileTheSynchronousStandbyIsLostNoReplicaIsReadyAndNoBackendsPileUp() throws Exception {
    standby.follow(primary);
    primary.replicateSynchronously();
    String url = "store: " + PostgresServer.url(primary.port);
    try (TestNode patient = replica()) {
      patient.start(url + "?socketTimeout=0\n" + logs());
      standby.crash();
      awaitReadiness(patient, 503);
      standby.start();
      awaitReadiness(patient, 200);
      node.start(url + "\n" + logs());
      push(node, TRUNK, 0, 4);

      standby.crash();

      var answers = new ArrayList<CompletableFuture<Api.Answer>>();
      var everWaited = new HashSet<String>();
      String waiting = " FROM pg_stat_activity WHERE wait_event IN ('advisory', 'SyncRep')";
      Awaitility.await()
          .atMost(Duration.ofSeconds(80))
          .pollInterval(Duration.ofMillis(500))
          .untilAsserted(
              () -> {
                answers.add(node.api().push(log, TRUNK, 4, 9));
                everWaited.addAll(
                    List.of(
                        primary
                            .sql("SELECT coalesce(string_agg(pid::text, ' '), '')" + waiting)
                            .split(" ", -1)));
                everWaited.remove("");
                assertThat(everWaited).hasSizeGreaterThanOrEqualTo(6);
              });
      // The commit that holds the lock, and at most one writer of each replica.
      assertThat(Integer.parseInt(primary.sql("SELECT count(*)" + waiting))).isLessThanOrEqualTo(3);
      awaitReadiness(node, 503);
      awaitReadiness(patient, 503);
      assertThat(node.api().get("/healthz").status()).isEqualTo(200);
      assertThat(answers.stream().filter(CompletableFuture::isDone))
          .isNotEmpty()
          .allMatch(answer -> answer.join().status() != 200);

      standby.start();
      awaitReadiness(node, 200);
      awaitReadiness(patient, 200);
      Api.eventually(() -> assertThat(offer(node, TRUNK, 4, 9).status()).isIn(200, 409));
      push(patient, TRUNK, 9, 12);
    }
  }

  private static void awaitReadiness(TestNode of, int status) {
    Api.eventually(() -> assertThat(of.api().get("/readyz").status()).isEqualTo(status));
  }

  @Test
  void aNodeUsesAUnixSocketWhoseWaitsEndToo() throws Exception {
    String url =
        "store: postgresql://onlooker@/postgres?socketTimeout=2&port=" + primary.port + "&host=";
    var elsewhere = node.launch(admin + url + temp + "\n");
    assertThat(node.cli("status").err()).contains(temp + "/.s.PGSQL." + primary.port);
    assertThat(elsewhere).isNotDone();

    node.start(url + primary.home + "\n" + logs());

    push(node, TRUNK, 0, 4);
    assertThat(
            primary.sql(
                "SELECT DISTINCT client_port FROM pg_stat_activity WHERE application_name ="
                    + " 'onlooker'"))
        .isEqualTo("-1");
    primary.set("synchronous_standby_names", "gone");
    assertThat(offer(node, TRUNK, 4, 9).status()).isEqualTo(503);
    primary.set("synchronous_standby_names", "");
    primary.crash();
    primary.start();
    Api.eventually(() -> assertThat(offer(node, TRUNK, 4, 9).status()).isIn(200, 409));
    Api.eventually(() -> push(node, TRUNK, 9, 12));
  }

  @Test
  void aCertificateForAnotherHostIsRefusedInOneLine() throws Exception {
    processes.certificate("db", "ec");
    for (String file : List.of("db.pem", "db-key.pem")) {
      Path copy = Files.copy(temp.resolve(file), primary.home.resolve(file));
      Files.setOwner(copy, Files.getOwner(primary.home));
    }
    primary.set("ssl_cert_file", primary.home.resolve("db.pem").toString());
    primary.set("ssl_key_file", primary.home.resolve("db-key.pem").toString());
    primary.set("ssl", "on");
    String url = "store: " + PostgresServer.url(primary.port) + "?sslmode=verify-full&sslrootcert=";
    String trusting = url + temp.resolve("db.pem") + "\n";
    node.start(trusting.replace("127.0.0.1", "localhost"));
    assertThatThrownBy(() -> node.start(url + temp)).hasMessageContaining("not a plain file");
    assertThatThrownBy(() -> node.start(trusting)).hasMessageContaining("TLS certificate");

    Processes.Started refused = processes.onlooker("run", "--config", node.config());

    assertThat(refused.exitCode()).isOne();
    assertThat(refused.output())
        .hasLineCount(1)
        .contains("its TLS certificate is not for the host name 127.0.0.1");
  }

  @Test
  void aDumpThatIsPutBackUnderARunningNodeIsNoticed() throws Exception {
    node.start(store + logs());
    push(node, TRUNK, 0, 4);
    String url = PostgresServer.url(primary.port);
    primary.run("pg_dump", "-Fc", "-f", "dump", url);
    push(node, TRUNK, 4, 9);

    Api.eventually(() -> primary.run("pg_restore", "--clean", "-1", "-d", url, "dump"));

    offerTheForkUntil(node, "went-back");
  }

  @Test
  void aNodeStartsWhileItsDatabaseIsDownOrReadOnlyAndAnswers503UntilItIsBack() throws Exception {
    standby.follow(primary);
    primary.crash();
    var onTheStandby = node.launch(admin + "store: " + PostgresServer.url(standby.port));
    assertThat(node.cli("status").err()).contains("read-only");
    assertThat(onTheStandby).isNotDone();

    CompletableFuture<Void> ready = node.launch(admin + store + logs());

    assertThat(node.api().get("/healthz").status()).isEqualTo(200);
    assertThat(node.api().get("/readyz").status()).isEqualTo(503);
    assertThat(offer(node, TRUNK, 0, 4).status()).isEqualTo(503);
    assertThat(offer(node, TRUNK, 0, 4).text()).doesNotContain("postgres");
    assertThat(node.cli("status").err()).contains("waiting for its store", "refused");
    primary.start();
    ready.join();
    push(node, TRUNK, 0, 4);

    primary.set("default_transaction_read_only", "on");
    Api.eventually(() -> assertThat(node.api().get("/readyz").status()).isEqualTo(503));
    assertThat(offer(node, TRUNK, 4, 9).status()).isEqualTo(503);
  }

  @Test
  void aMistakeInTheUrlStillStopsAStartAndNothingConnectsInPlainText() {
    String url = "store: " + PostgresServer.url(primary.port);

    assertThatThrownBy(() -> node.start(url + "x"))
        .hasMessageContaining("\"postgresx\" does not exist");
    assertThatThrownBy(() -> node.start(url + "?sslmode=require")).hasMessageContaining("SSL");
    assertThatThrownBy(() -> node.start(url + "?channel_binding=require"))
        .hasMessageContaining("Channel binding");
  }

  @Test
  void aServerThatWeakensTheChecksIsUsedAndWarnedOf() throws Exception {
    primary.sql("CREATE ROLE plain LOGIN");
    primary.sql("CREATE DATABASE own OWNER plain");
    primary.run(
        "psql",
        "-c",
        "REVOKE EXECUTE ON FUNCTION pg_control_system FROM PUBLIC",
        "postgresql://onlooker@127.0.0.1:" + primary.port + "/own");
    primary.set("fsync", "off");
    String url = "postgresql://plain@127.0.0.1:" + primary.port + "/own";
    StoreMove.run(peer.folder.resolve("data"), Postgres.parse(url));

    peer.start(admin + "store: " + url + "\n" + logs());

    push(peer, TRUNK, 0, 4);
    assertThat(peer.cli("status").out()).contains("fsync off", "pg_control_system");
    assertThat(recovery(peer).toString()).doesNotContain("postgresql");
    peer.stop();
  }

  /** Each transaction gets a new session, so no setting stays with a client. */
  private String startPgBouncer() throws Exception {
    int port = Ports.free();
    Path settings =
        Files.writeString(
            poolerHome.resolve("pgbouncer.ini"),
            """
            [databases]
            postgres = host=127.0.0.1 port=%d user=onlooker
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = %d
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            server_lifetime = 0
            server_login_retry = 1
            """
                .formatted(primary.port, port));
    processes.start(Map.of(), PostgresServer.asOwner(Processes.find("pgbouncer"), settings));
    Api.eventually(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
    return "store: " + PostgresServer.url(port) + "\n";
  }

  @Test
  void behindPgBouncerEveryCommitIsDurableWhateverTheServersDefault() throws Exception {
    primary.sql(
        """
        CREATE TABLE seen (setting TEXT, pid INT);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
          INSERT INTO seen VALUES (current_setting('synchronous_commit'), pg_backend_pid()); RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER note AFTER INSERT OR UPDATE ON heads INITIALLY DEFERRED
          FOR EACH ROW EXECUTE FUNCTION note()
        """);
    String pooled = startPgBouncer();
    primary.set("synchronous_commit", "off");
    node.start(pooled + logs());
    for (int size = 1; size <= 40; size++) {
      if (size == 20) {
        primary.set("synchronous_commit", "local");
      }
      push(node, TRUNK, size - 1, size);
    }

    assertThat(primary.sql("SELECT count(*) || string_agg(DISTINCT setting, ',') FROM seen"))
        .isEqualTo("40on");
    assertThat(primary.sql("SELECT count(DISTINCT pid) FROM seen")).isEqualTo("40");
    node.start(pooled + logs());
    push(node, TRUNK, 40, 41);
  }
}
