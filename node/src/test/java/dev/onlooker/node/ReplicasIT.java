package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplicasIT {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose final LogServer hook = new LogServer();
  @AutoClose Processes processes;
  private final List<Link> links = new ArrayList<>();

  @BeforeEach
  void create() {
    processes = new Processes(temp);
    Interop.require();
  }

  @AfterEach
  void close() {
    links.forEach(Link::close);
  }

  private Link link(int target) {
    links.add(new Link(target));
    return links.get(links.size() - 1);
  }

  @Test
  void aMovedStoreKeepsEverythingAndANodeOutlivesItsDatabase() throws Exception {
    URI database = Databases.empty();
    Link wire = link(database.getPort());
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
    log.fork("other", 1, 20);
    try (var node = new TestNode(temp, "w")) {
      Api api = node.start("logs:\n" + TestNode.pushing(log));
      api.push(log, "", 0, 5).join();
      api.push(log, "other", 5, 5).join();
      api.awaitSplitView(log.log());
      List<JsonNode> alerts = api.alerts();
      String settings =
          "store: "
              + database.toString().replace(":" + database.getPort(), ":" + wire.port)
              + "\nlogs:\n"
              + TestNode.pushing(log);
      assertThatThrownBy(() -> node.start(settings)).hasMessageContaining("onlooker move-store");

      assertThat(Cli.run("move-store", "--config", node.folder.resolve("onlooker.yaml")).out())
          .startsWith("Moved 1 head to");
      api = node.start(settings);
      assertThat(api.alerts()).isEqualTo(alerts);
      api.awaitSplitView(log.log());

      wire.cut(true);
      assertThat(api.push(log, "", 5, 9).join().status()).isEqualTo(503);
      Api.eventually(() -> assertThat(node.api().get("/readyz").status()).isEqualTo(503));
      wire.cut(false);
      Api.eventually(
          () -> assertThat(node.api().push(log, "", 5, 9).join().status()).isEqualTo(200));
      Api.eventually(() -> assertThat(node.api().get("/readyz").status()).isEqualTo(200));
    }
  }

  @Test
  void threeReplicasCosignOneBranchThroughAKillAndAPartitionAndKeepPolling() throws Exception {
    // Hazelcast decides who owns what, so there are enough logs for every replica to get some.
    List<SampleLog> polled =
        IntStream.range(0, 24)
            .mapToObj(i -> TestNode.sampleLog("polled" + i, HeadFormat.CHECKPOINT, 1))
            .toList();
    List<SampleLog> raced =
        IntStream.range(0, 40)
            .mapToObj(i -> TestNode.sampleLog("raced" + i, HeadFormat.CHECKPOINT, 12))
            .toList();
    List<Integer> ports = List.of(Ports.free(), Ports.free(), Ports.free());
    List<Link> wires = ports.stream().map(this::link).toList();
    String settings =
        "name: w\nlisten: 127.0.0.1:0\ndata: data\nstore: %s\ncluster: { listen: '127.0.0.1:${PORT}', advertise: '127.0.0.1:${WIRE}', members: %s }\nlogs:\n"
                .formatted(
                    Databases.empty(),
                    wires.stream().map(wire -> "'127.0.0.1:" + wire.port + "'").toList())
            + polled.stream()
                .map(log -> server.polled(log, "w").replace("50ms", "500ms"))
                .collect(Collectors.joining())
            + raced.stream().map(TestNode::pushing).collect(Collectors.joining());
    settings += "alerts: [{ type: webhook, url: '" + hook.url() + "/hook' }]\n";
    List<JsonNode> delivered = hook.acceptJson();
    Home.create(temp.resolve("r0"), "w", "");
    var started = new ArrayList<Processes.Started>();
    for (int i = 0; i < 3; i++) {
      Path folder = Files.createDirectories(temp.resolve("r" + i + "/data"));
      Path config =
          Files.writeString(
              folder.resolveSibling("onlooker.yaml"),
              settings
                  .replace("${PORT}", "" + ports.get(i))
                  .replace("${WIRE}", "" + wires.get(i).port));
      if (i == 0) {
        assertThat(Cli.run("move-store", "--config", config).err()).isEmpty();
      } else {
        Files.copy(
            temp.resolve("r0/data/keys.json"),
            folder.resolve("keys.json"),
            StandardCopyOption.COPY_ATTRIBUTES);
      }
      started.add(processes.onlooker("run", "--config", config));
    }
    List<Api> replicas = started.stream().map(Processes.Started::awaitApi).toList();
    replicas.forEach(api -> api.awaitMembers(3));
    Api.eventually(
        () ->
            assertThat(pollsDuringThreeRounds(replicas))
                .allSatisfy(share -> assertThat(share).isBetween(1.0, 2.5 * polled.size())));

    race(raced.subList(0, 20), replicas, () -> {});
    Api.eventually(() -> assertThat(delivered).hasSizeGreaterThanOrEqualTo(20));
    assertThat(replicas)
        .allSatisfy(
            api ->
                assertThat(api.metric("onlooker_deliveries_total{outcome=\"delivered\"}"))
                    .isLessThan(20));
    race(raced.subList(20, 30), replicas, () -> started.get(0).process().destroyForcibly());
    awaitPolling("after a kill", polled, replicas.get(1));
    race(
        raced.subList(30, 40), replicas.subList(1, 3), () -> wires.forEach(wire -> wire.cut(true)));
    started.get(2).process().destroyForcibly();
    awaitPolling("after a partition and a kill", polled, replicas.get(1));

    // Both branches of every raced log reached the survivor, which now delivers for all three.
    Api.eventually(
        () ->
            assertThat(delivered.stream().map(alert -> alert.path("id")).distinct())
                .hasSize(raced.size()));
    replicas.get(1).awaitSplitView(raced.get(0).log());
  }

  /**
   * Each replica's polls in three intervals. One that polled every log would make three for each.
   */
  private List<Double> pollsDuringThreeRounds(List<Api> replicas) {
    Function<Api, Double> polls = api -> api.metric("onlooker_polls_total{outcome=\"cosigned\"}");
    List<Double> before = replicas.stream().map(polls).toList();
    long start = System.nanoTime();
    await().pollDelay(Duration.ofMillis(1500)).until(() -> true);
    double rounds = (System.nanoTime() - start) / 5e8;
    return IntStream.range(0, replicas.size())
        .mapToObj(i -> (polls.apply(replicas.get(i)) - before.get(i)) * 3 / rounds)
        .toList();
  }

  private static void race(List<SampleLog> logs, List<Api> replicas, Runnable midway) {
    record Push(SampleLog log, String branch, CompletableFuture<Integer> status) {}
    var pushes = new ArrayList<Push>();
    for (SampleLog log : logs) {
      log.fork("other", 0, 12);
      for (int i = 0; i < 6; i++) {
        String branch = i % 2 == 0 ? "" : "other";
        pushes.add(
            new Push(
                log,
                branch,
                replicas
                    .get(i / 2 % replicas.size())
                    .push(log, branch, 0, 9)
                    .handle((answer, killed) -> answer == null ? 0 : answer.status())));
      }
      if (log == logs.get(logs.size() / 2)) {
        midway.run();
      }
    }
    for (SampleLog log : logs) {
      List<String> cosigned =
          pushes.stream()
              .filter(push -> push.log == log && push.status.join() == 200)
              .map(Push::branch)
              .toList();
      assertThat(cosigned).hasSizeLessThanOrEqualTo(1);
      // A killed replica may have committed without answering, so the store has the last word.
      JsonNode stored = replicas.get(1).log(log.log());
      assertThat(stored.path("size").asLong()).isEqualTo(9);
      cosigned.forEach(
          branch ->
              assertThat(stored.path("root").asText())
                  .isEqualTo(log.treeOf(branch).stateAt(9).root().base64()));
    }
  }

  private static void awaitPolling(String when, List<SampleLog> logs, Api survivor) {
    long start = System.nanoTime();
    logs.forEach(log -> log.grow(1));
    logs.forEach(log -> survivor.awaitSize(log.log(), log.size()));
    System.out.printf(
        "Every log was polled again %.1f s %s.%n", (System.nanoTime() - start) / 1e9, when);
  }
}
