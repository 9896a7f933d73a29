package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Hosts;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.store.GuestFolder;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Two witnesses in a cluster, whose names and releases come and go as pods' do. */
class PodsIT extends Accidents {
  private static final String OTHER_HAZELCAST = "5.6.0";

  private record Pod(Processes.Started started, Api api, Api admin) {
    void stop() throws InterruptedException {
      started.process().destroy();
      assertThat(started.exitCode()).as(started::output).isZero();
    }

    void awaitReady() {
      Api.eventually(
          () -> assertThat(api.get("/readyz").status()).as(started::output).isEqualTo(200));
    }

    void awaitRecovery(String state, String words) {
      Api.eventually(
          () ->
              assertThat(admin.get("/v1/recovery").json().toString())
                  .contains("\"state\":\"" + state + '"', words));
    }
  }

  @AutoClose Processes processes;
  private Hosts hosts;

  @BeforeEach
  void makeTheNetwork() throws IOException {
    Interop.requireForSlowTest();
    processes = new Processes(temp);
    hosts = new Hosts(temp);
  }

  private Pod start(TestNode witness, String listen, String members) throws IOException {
    int adminPort = Ports.free();
    Files.writeString(
        witness.config(),
        """
        name: %s
        listen: 127.0.0.1:0
        admin: { listen: '127.0.0.1:%d' }
        data: data
        cluster: { listen: '%s:5701', members: [%s] }
        witnesses: ['%s']
        %s
        """
            .formatted(
                witness.key.name().orElseThrow(),
                adminPort,
                listen,
                members,
                (witness.equals(node) ? peer : node).key,
                logs()));
    var arguments = new ArrayList<Object>(hosts.jvmOptions());
    arguments.addAll(List.of("run", "--config", witness.config()));
    Processes.Started started = processes.onlooker(arguments.toArray());
    return new Pod(
        started, started.awaitApi(), new Api(URI.create("http://127.0.0.1:" + adminPort)));
  }

  private int offer(Pod to, String branch, long from, long size) {
    return to.api.push(log, branch, from, size).join().status();
  }

  /** Leaves the first witness restored to size 4, and the second remembering its 9. */
  private void forget(Pod first, Pod second) throws Exception {
    first.awaitReady();
    assertThat(offer(first, TRUNK, 0, 4)).isEqualTo(200);
    backUp();
    assertThat(offer(first, TRUNK, 4, 9)).isEqualTo(200);
    Api.eventually(
        () ->
            assertThat(
                    second
                        .api
                        .get("/v1/logs/" + log.log().id() + "/witnesses")
                        .json()
                        .findValuesAsText("size"))
                .contains("9"));
    first.stop();
    restore();
  }

  private void assertBoundToTheTrunk(Pod pod) {
    pod.awaitRecovery("signing", "");
    assertThat(offer(pod, OTHER, 4, 12)).isEqualTo(409);
    assertThat(offer(pod, TRUNK, 9, 12)).isEqualTo(409);
    assertThat(offer(pod, TRUNK, 4, 12)).isEqualTo(200);
  }

  @Test
  void aPodWhoseOwnNameResolvesOnlyOnceItIsReadyGetsReadyAndThenJoins() throws Exception {
    String members = "'w-0:5701', 'w-1:5701'";
    hosts.publish(hosts.address(1) + " w-1");
    Pod second = start(peer, "w-1", members);
    Pod first = start(node, "w-0", members);

    first.awaitReady();

    assertThat(offer(first, TRUNK, 0, 4)).isEqualTo(200);
    assertThat(first.started.output()).containsOnlyOnce("own name w-0 does not resolve");
    hosts.publish(hosts.address(0) + " w-0", hosts.address(1) + " w-1");
    first.admin.awaitMembers(2);
    second.admin.awaitMembers(2);
  }

  @Test
  void aRestoredPodWaitsForAMemberWhoseNameResolvesOnlyAfterItHasJoined() throws Exception {
    String members = "'w-0:5701', 'w-1:5701'";
    hosts.publish(hosts.address(0) + " w-0", hosts.address(1) + " w-1");
    Pod second = start(peer, hosts.address(1), members);
    forget(start(node, hosts.address(0), members), second);
    second.stop();
    hosts.publish(hosts.address(0) + " w-0");

    Pod restored = start(node, hosts.address(0), members);
    restored.awaitReady();
    start(peer, hosts.address(1), members);
    restored.admin.awaitMembers(2);

    restored.awaitRecovery("waiting", "waiting for the member w-1:5701.");
    assertThat(offer(restored, OTHER, 4, 12)).isEqualTo(503);
    hosts.publish(hosts.address(0) + " w-0", hosts.address(1) + " w-1");
    assertBoundToTheTrunk(restored);
  }

  @Test
  void aHeadlessNameFindsEveryMemberAndOneThatLeavesItIsStillWaitedFor() throws Exception {
    String members = "'all:5701'";
    Pod first = start(node, hosts.address(0), members);
    Pod second = start(peer, hosts.address(1), members);
    first.awaitReady();
    second.awaitReady();
    // The first address is of a pod that is not running.
    hosts.publish(hosts.address(2) + " all", hosts.address(0) + " all", hosts.address(1) + " all");
    first.admin.awaitMembers(2);
    Api.eventually(
        () -> assertThat(first.admin.metric("onlooker_cluster_members_expected")).isEqualTo(3));
    hosts.publish(hosts.address(0) + " all", hosts.address(1) + " all");
    awaitStored("the member \"peer\"");
    forget(first, second);
    second.stop();
    hosts.publish(hosts.address(0) + " all");

    Pod restored = start(node, hosts.address(0), members);

    restored.awaitReady();
    restored.awaitRecovery("waiting", "waiting for the member \\\"peer\\\".");
    assertThat(restored.api.get("/v1/recovery").text()).doesNotContain("peer");
    assertThat(offer(restored, OTHER, 4, 12)).isEqualTo(503);
    hosts.publish(hosts.address(0) + " all", hosts.address(3) + " all");
    start(peer, hosts.address(3), members);
    assertBoundToTheTrunk(restored);
  }

  private void awaitStored(String party) throws Exception {
    try (var store =
        GuestFolder.open(
            node.folder.resolve("data"), Optional.empty(), "w", Optional.empty(), Instant.now())) {
      Api.eventually(
          () ->
              assertThat(
                      store
                          .database()
                          .read(
                              sql -> sql.all("SELECT party FROM parties", row -> row.getString(1)))
                          .join())
                  .contains(party));
    }
  }

  /** A real member of another minor version, in a cluster of its own with our cluster's name. */
  private Processes.Started startAnotherHazelcast(String address) throws Exception {
    Path folder = Vectors.PROJECT.resolve("node/target/other-hazelcast");
    processes.run(
        Processes.require("mvn"),
        "-B",
        "-q",
        "dependency:copy",
        "-Dartifact=com.hazelcast:hazelcast:" + OTHER_HAZELCAST,
        "-DoutputDirectory=" + folder);
    Path settings =
        Files.writeString(
            temp.resolve("other.yaml"),
            """
            hazelcast:
              cluster-name: onlooker
              properties:
                hazelcast.phone.home.enabled: false
                hazelcast.socket.bind.any: false
                hazelcast.local.localAddress: %s
                hazelcast.wait.seconds.before.join: 0
              network:
                port: { port: 5701, auto-increment: false }
                join:
                  auto-detection: { enabled: false }
                  multicast: { enabled: false }
                  tcp-ip: { enabled: true, member-list: ['%1$s:5701'] }
            """
                .formatted(address));
    var command = new ArrayList<Object>(List.of(Processes.JAVA, "-XX:TieredStopAtLevel=1"));
    command.addAll(hosts.jvmOptions());
    command.addAll(
        List.of(
            "-Dhazelcast.config=" + settings,
            "-cp",
            folder.resolve("hazelcast-" + OTHER_HAZELCAST + ".jar"),
            "com.hazelcast.core.server.HazelcastMemberStarter"));
    Processes.Started started = processes.start(Map.of(), command);
    started.awaitOutput("is STARTED");
    return started;
  }

  @Test
  void anUpgradeAcrossHazelcastsMinorVersionsDoesNotStallAndEndsNoWait() throws Exception {
    String members = "'all:5701'";
    hosts.publish(hosts.address(0) + " all", hosts.address(1) + " all");
    Processes.Started old = startAnotherHazelcast(hosts.address(1));

    Pod upgraded = start(node, hosts.address(0), members);

    upgraded.awaitReady();
    assertThat(offer(upgraded, TRUNK, 0, 4)).isEqualTo(200);
    upgraded.started.awaitOutput("could not join the cluster.*version.*5\\.6");

    backUp();
    upgraded.stop();
    restore();
    Pod restored = start(node, hosts.address(0), members);
    restored.awaitReady();
    restored.awaitRecovery("waiting", hosts.address(1));
    assertThat(offer(restored, TRUNK, 4, 9)).isEqualTo(503);

    old.process().destroyForcibly().waitFor();
    start(peer, hosts.address(1), members).awaitReady();
    restored.admin.awaitMembers(2);
    restored.awaitRecovery("signing", "");
  }
}
