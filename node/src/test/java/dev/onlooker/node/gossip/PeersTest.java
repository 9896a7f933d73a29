package dev.onlooker.node.gossip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PeersTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose final LogServer stranger = new LogServer();
  @AutoClose TestNode a;
  @AutoClose TestNode b;
  @AutoClose TestNode c;

  @BeforeEach
  void create() throws Exception {
    a = new TestNode(temp, "a");
    b = new TestNode(temp, "b");
    c = new TestNode(temp, "c");
  }

  private static double heard(TestNode node) {
    return node.api().metric("onlooker_gossip_received_total{outcome=\"verified\"}");
  }

  private static void awaitSilence(TestNode... nodes) {
    var last = new AtomicReference<List<Double>>();
    await()
        .pollInterval(Duration.ofMillis(700))
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> {
              List<Double> now = Arrays.stream(nodes).map(PeersTest::heard).toList();
              return now.equals(last.getAndSet(now));
            });
  }

  @ParameterizedTest
  @EnumSource
  void aForkSeenByTwoWhoKnowOnlyAThirdReachesAllThree(HeadFormat format) throws Exception {
    SampleLog log = TestNode.sampleLog("log", format, 8);
    log.fork("c", 3, 13);

    // b never sees the log itself, so it can only pass the heads on.
    b.start(TestNode.peers(a, c) + "logs:\n" + TestNode.pushing(log));
    a.start(TestNode.peers(b) + "logs:\n" + server.polled(log, "a"));
    c.start(TestNode.peers(b) + "logs:\n" + server.polled(log, "c"));

    for (TestNode node : List.of(a, b, c)) {
      node.api().awaitSplitView(log.log());
      assertThat(node.api().alerts()).hasSize(1);
    }
  }

  @Test
  void gossipInARingStopsAndSurvivesEitherSidesRestart() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 90);
    String logs = "logs:\n" + TestNode.pushing(log);
    a.start(TestNode.peers(b, c) + logs);
    b.start(TestNode.peers(a, c) + logs);
    c.start(TestNode.peers(a, b) + logs);
    for (int size = 3; size < 60; size++) {
      List.of(a, b, c).get(size % 3).api().push(log, "", size < 6 ? 0 : size - 3, size).join();
    }
    awaitSilence(a, b, c);
    assertThat(heard(a)).isPositive();

    c.close();
    b.start(TestNode.peers(a) + logs).push(log, "", 58, 70).join();
    a.api().push(log, "", 57, 70).join();
    for (TestNode node : List.of(a, b)) {
      Api.eventually(
          () ->
              assertThat(node.api().cosigners(log.log(), "")).containsExactlyInAnyOrder("a", "b"));
    }
  }

  @Test
  void theFeedPagesThroughEveryLogThenWaitsForNews() throws Exception {
    SigningKey key = SigningKey.generate();
    List<SampleLog> logs =
        IntStream.range(0, 300)
            .mapToObj(i -> new SampleLog("log" + i, HeadFormat.CHECKPOINT, key))
            .toList();
    Api api =
        a.start("logs:\n" + logs.stream().map(TestNode::pushing).collect(Collectors.joining()));
    for (SampleLog log : logs) {
      api.push(log, "", 0, 0).join();
    }

    JsonNode first = api.get("/v1/gossip?since=from-another-run").json();
    JsonNode second = api.get("/v1/gossip?since=" + first.path("next").asText()).json();
    assertThat(List.of(first, second))
        .extracting(page -> page.path("heads").size() + " " + page.path("more"))
        .containsExactly("256 true", "44 false");

    String cursor = second.path("next").asText();
    assertThat(api.get("/v1/gossip?wait=0&since=" + cursor).json().path("heads")).isEmpty();
    CompletableFuture<Api.Answer> waiting =
        api.send("/v1/gossip?wait=60&since=" + cursor, request -> request);
    api.push(logs.get(7), "", 0, 0).join();
    assertThat(waiting.join().json().path("heads").findValuesAsText("origin"))
        .containsExactly("log7");
  }

  @ParameterizedTest
  @ValueSource(ints = {6, 11})
  void aPlainWitnessThatCosignsBothSidesIsCaughtWithEvidenceThatTravels(int otherSize)
      throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 14);
    log.fork("other", 2, 14);
    SigningKey secret = SigningKey.generate();
    NoteKey witness = NoteKey.forWitness("plain", secret.publicKey());
    Consumer<TreeState> serve =
        state -> {
          String text = new Checkpoint("log", state).text();
          byte[] cosigned =
              Bytes.concat(
                  log.sign(state).toArray(),
                  Cosignatures.sign(text, "plain", secret, Instant.now())
                      .toString()
                      .getBytes(UTF_8));
          stranger.fault =
              (path, request) ->
                  request.path().equals("/" + log.log().id() + "/checkpoint")
                      && LogServer.reply(request, 200, cosigned);
          stranger.awaitPolls(1);
        };
    a.start(
        "peers: [{ url: '%s', key: '%s', poll: 20ms }]\nlogs:\n%s"
            .formatted(stranger.url(), witness, server.polled(log, "a")));
    Path policy =
        Files.writeString(temp.resolve("policy"), "witness plain " + witness + "\nquorum none");
    b.start(TestNode.peers(a) + "policy: " + policy + "\nlogs:\n" + TestNode.pushing(log));
    serve.accept(log.treeOf("").stateAt(3));
    serve.accept(log.treeOf("").stateAt(otherSize));
    assertThat(a.api().alerts()).isEmpty();

    serve.accept(log.treeOf("other").stateAt(6));

    for (TestNode node : List.of(a, b)) {
      Path file =
          Files.writeString(
              temp.resolve("evidence"),
              node.api().awaitEvidence("witness-equivocation", log.log()));
      Function<NoteKey, String> verdictFor =
          suspect ->
              Cli.run(
                      "verify",
                      "evidence",
                      file,
                      "--key",
                      log.log().keys().get(0),
                      "--witness",
                      suspect)
                  .out();
      assertThat(verdictFor.apply(witness)).startsWith("VERIFIED: the witness plain+");
      assertThat(verdictFor.apply(a.key)).contains("no witness whose key was given");
      assertThat(Cli.run("verify", "evidence", file, "--key", witness).code()).isZero();
      assertThat(Cli.run("verify", "evidence", file, "--key", log.log().keys().get(0)).code())
          .isEqualTo(1);
    }
  }

  @Test
  void aPeerThatLiesFloodsReplaysAndHangsCausesNoAlertAndStopsNoCosigning() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 200);
    SampleLog impostor = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    var items = new ArrayList<GossipMessage.Item>();
    for (int size = 0; size < 200; size++) {
      String forged = new SignatureLine("a", a.key.idUnder("a"), Bytes.of(new byte[72])).toString();
      items.add(
          new GossipMessage.Item(
              "log",
              Bytes.of(
                  Bytes.concat(
                      log.sign(log.treeOf("").stateAt(size)).toArray(), forged.getBytes(UTF_8)))));
      items.add(new GossipMessage.Item("log", impostor.sign(new TreeState(size, Hash.EMPTY_TREE))));
    }
    byte[] page =
        new GossipMessage("a", true, items, items)
            .toJson()
            .put("next", "x")
            .put("more", true)
            .toString()
            .getBytes(UTF_8);
    List<byte[]> answers =
        List.of(page, "{\"format\":".getBytes(UTF_8), new byte[GossipMessage.MAX_BYTES + 1], page);
    var turn = new AtomicInteger();
    stranger.fault =
        (path, request) ->
            turn.get() == answers.size()
                || LogServer.reply(request, 200, answers.get(turn.getAndIncrement()));

    Api api =
        a.start(
            "peers: [{ url: '%s', poll: 20ms }]\nlogs:\n%s"
                .formatted(stranger.url(), TestNode.pushing(log)));

    for (int size = 1; size <= 100; size++) {
      assertThat(api.push(log, "", size - 1, size).join().status()).isEqualTo(200);
    }
    Api.eventually(() -> assertThat(stranger.requests).hasSize(answers.size() + 1));
    assertThat(api.push(log, "", 100, 200).join().status()).isEqualTo(200);
    assertThat(api.metric("onlooker_gossip_received_total{outcome=\"rejected\"}"))
        .isEqualTo(2 * (200 + 400));
    assertThat(api.alerts()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void anyoneMayReportAHeadButNotWithoutLimit(HeadFormat format) throws Exception {
    SampleLog log = TestNode.sampleLog("log", format, 9);
    log.fork("victim", 2, 4);
    Api api = a.start("limits: { reportsPerSecond: 2 }\nlogs:\n" + server.polled(log, "a"));
    api.awaitSize(log.log(), 9);
    Function<byte[], Integer> report =
        head -> api.post("/v1/logs/" + log.log().id() + "/heads", head).join().status();

    assertThat(report.apply(new byte[3])).isEqualTo(400);
    assertThat(report.apply(TestNode.sampleLog("log", format, 0).sign(TreeState.EMPTY).toArray()))
        .isEqualTo(403);
    assertThat(report.apply(log.sign(log.treeOf("victim").stateAt(4)).toArray())).isEqualTo(202);

    api.awaitSplitView(log.log());
    assertThat(
            Stream.generate(() -> report.apply(new byte[3]))
                .limit(200)
                .anyMatch(status -> status == 429))
        .isTrue();
  }
}
