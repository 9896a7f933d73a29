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
import java.util.HashSet;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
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
      fresh.start(store + logs());
      offerTheForkUntil(fresh, "failed-over");
      assertThat(recovery(fresh).path("summary").asText()).contains("from timeline 1 to 2");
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
