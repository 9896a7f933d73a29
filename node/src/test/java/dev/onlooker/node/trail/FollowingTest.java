package dev.onlooker.node.trail;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.trail.follow.TrailSpec;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.demo.SampleTrail;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a node makes of a trail that it follows. The following has its tests in {@code monitor}. */
class FollowingTest {
  static final Log TRAIL = Log.observed("agent", List.of());

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose TestNode other;
  private final SampleTrail agent = honest();
  private Path file;
  private final MovingClock clock = new MovingClock();

  static SampleTrail honest() {
    return new SampleTrail("s", index -> "s3cr3t payee");
  }

  static SampleTrail changedAt(long changed) {
    return new SampleTrail("s", index -> index == changed ? "thief" : "s3cr3t payee");
  }

  static String entry(String place) {
    return "logs: [{ origin: agent, type: trail, format: aat, poll: 20ms, " + place + " }]\n";
  }

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
    file = Files.createDirectory(temp.resolve("logs")).resolve("audit.jsonl");
  }

  private void append(String text) throws IOException {
    Files.writeString(file, text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  private void replace(Path target, String text) throws IOException {
    DurableFiles.publish(target, text.getBytes(UTF_8));
  }

  private Api follow(long size) throws IOException {
    Api api = node.start(entry("path: ../logs/audit.jsonl"));
    api.awaitSize(TRAIL, size);
    return api;
  }

  /** A trail may look wrong for a moment, as while it is saved, before that is an alert. */
  private void letAMomentPass() {
    clock.advance(Duration.ofSeconds(1));
  }

  private Path checkpoint() throws IOException {
    return Files.writeString(
        temp.resolve("checkpoint"), node.api().get("/" + TRAIL.id() + "/checkpoint").text());
  }

  @Test
  void attestsHeadsThatVerifyOfflineAndCatchesARewriteMadeWhileItWasDown() throws Exception {
    append(agent.next(3));
    Api api = follow(3);
    append(agent.next(4));
    api.awaitSize(TRAIL, 7);
    Path checkpoint = checkpoint();
    assertThat(
            Cli.run("verify", "trail", file, "--checkpoint", checkpoint, "--witness", node.key)
                .out())
        .startsWith("VERIFIED")
        .contains("extends the 7 records");
    assertThat(node.cli("export", "--log", "agent", "--out", temp.resolve("p.zip")).code())
        .isZero();
    assertThat(Cli.run("verify", "package", temp.resolve("p.zip"), "--witness", node.key).out())
        .startsWith("VERIFIED")
        .contains("computed from the trail");

    node.close();
    replace(file, changedAt(4).next(8));
    api = follow(7);
    api.awaitError(TRAIL, "record 5 is not");
    letAMomentPass();
    JsonNode alert = api.awaitAlerts("trail-rewritten fired");
    assertThat(alert.path("severity").asText()).isEqualTo("critical");
    assertThat(alert.path("summary").asText()).contains("record 5 is not", "attested, not proven");
    assertThat(api.log(TRAIL).path("size").asLong()).isEqualTo(7);
    assertThat(
            Cli.run(
                    "verify",
                    "trail",
                    file,
                    "--checkpoint",
                    checkpoint,
                    "--witness",
                    node.key,
                    "--json")
                .out())
        .contains("rewritten", "\"finding\" : \"attested\"");

    replace(file, honest().next(9));
    api.awaitSize(TRAIL, 9);
    api.awaitAlerts("trail-rewritten fired");
    node.close();
    try (Stream<Path> stored = Files.list(node.folder.resolve("data"))) {
      assertThat(stored.filter(Files::isRegularFile))
          .allSatisfy(
              kept ->
                  assertThat(Files.readString(kept, ISO_8859_1)).doesNotContain("s3cr3t", "thief"));
    }
  }

  @Test
  void aBrokenTrailShowsInItsStatusAndNeitherItsRecordsNorItsPathDo() throws Exception {
    String original = agent.next(9);
    append(original);
    Api api = follow(9);

    replace(file, original.replaceFirst("\"s3cr3t", "s3cr3t"));
    api.awaitError(TRAIL, "not valid JSON");
    letAMomentPass();

    api.awaitAlerts("trail-broken fired");
    assertThat(api.log(TRAIL).path("status").asText()).isEqualTo("trail-broken");
    assertThat(api.alerts() + api.log(TRAIL).toString()).doesNotContain("s3cr3t", temp.toString());
  }

  @Test
  void aRotatedTrailVerifiesAgainstItsCheckpointAsAFolderOrAsOneFile() throws Exception {
    try (var packed =
        new GZIPOutputStream(Files.newOutputStream(file.resolveSibling("audit.jsonl.2.gz")))) {
      packed.write(agent.next(7).getBytes(UTF_8));
    }
    replace(file.resolveSibling("audit.jsonl.1"), agent.next(3));
    append(agent.next(4));
    node.start(entry("path: ../logs")).awaitSize(TRAIL, 14);

    for (Path whole :
        List.of(file.getParent(), Files.writeString(temp.resolve("all"), honest().next(14)))) {
      Cli verified =
          Cli.run("verify", "trail", whole, "--checkpoint", checkpoint(), "--witness", node.key);
      assertThat(verified.code()).as(verified.out()).isZero();
    }
    assertThat(Cli.run("verify", "trail", file).out()).contains("give --partial");
    assertThat(Cli.run("verify", "trail", file, "--partial").code()).isZero();
  }

  @Test
  void aTrailAtAUrlIsGivenItsTokenAndItsGraceAndShowsWhatIsNotProven() throws Exception {
    try (var server = new LogServer()) {
      serve(server, 9);
      Api api = node.start(entry("url: '" + server.url() + "/trail', token: t0k3n, grace: 10m"));
      api.awaitSize(TRAIL, 9);
      assertThat(api.log(TRAIL).path("notProven").toString()).contains("unclosed sessions");

      serve(server, 7);
      api.awaitError(TRAIL, "tail has been cut");
      clock.advance(Duration.ofMinutes(9));
      server.awaitRequests(2);
      assertThat(api.alerts()).isEmpty();
      clock.advance(Duration.ofMinutes(2));
      api.awaitAlerts("trail-rewritten fired");
      assertThat(api.log(TRAIL).toString()).doesNotContain("t0k3n");
    }
  }

  private static void serve(LogServer server, int records) {
    byte[] trail = honest().next(records).getBytes(UTF_8);
    server.fault =
        (path, request) ->
            LogServer.reply(
                request,
                "Bearer t0k3n".equals(request.getHeader("Authorization")) ? 200 : 401,
                trail);
  }

  @ParameterizedTest
  @CsvSource({
    "agentvault, ws://127.0.0.1:1/ahp, true",
    "openintent, http://127.0.0.1:1/api/v1/intents/i, false"
  })
  void aServicesTrailIsLiveIfItsUrlIsAWebSockets(String format, String url, boolean live)
      throws Exception {
    Files.writeString(
        node.config(),
        "name: w\nlisten: 127.0.0.1:0\ndata: data\n"
            + entry("url: '" + url + "', token: t0k3n").replace("aat", format));

    TrailSpec spec = Config.read(node.config(), Map.of()).logs().get(0).trail().orElseThrow();

    assertThat(spec).hasToString(format + " at " + url).returns(live, TrailSpec::isLive);
    assertThat(spec.token()).contains("t0k3n");
  }

  @Test
  void twoWitnessesThatWereShownDifferentTrailsAttestASplitViewAndNeitherCanMoveTheOther()
      throws Exception {
    other = new TestNode(temp, "other");
    append(agent.next(300));
    Path copy = Files.writeString(temp.resolve("copy.jsonl"), honest().next(290));
    Api ours = node.start(entry("path: ../logs/audit.jsonl") + TestNode.peers(other));
    Api theirs = other.start(entry("path: ../copy.jsonl") + TestNode.peers(node));
    theirs.awaitSize(TRAIL, 290);
    replace(copy, honest().next(300));
    Api.eventually(
        () ->
            assertThat(
                    ours.get("/v1/logs/" + TRAIL.id() + "/checkpoint")
                        .text()
                        .lines()
                        .filter(line -> line.startsWith("— ")))
                .hasSize(2));
    assertThat(ours.alerts()).isEmpty();

    Files.writeString(
        copy,
        changedAt(300).next(301).lines().skip(300).findFirst().orElseThrow(),
        StandardOpenOption.APPEND);
    theirs.awaitSize(TRAIL, 301);
    String pushed = "old 300\n\n" + theirs.get("/" + TRAIL.id() + "/checkpoint").text();
    assertThat(ours.post("/add-checkpoint", pushed.getBytes(UTF_8)).join().status()).isEqualTo(404);
    append(agent.next(5));
    ours.awaitEvidence("split-view", TRAIL);
    Path evidence =
        Files.writeString(temp.resolve("evidence.json"), theirs.awaitEvidence("split-view", TRAIL));
    assertThat(
            Cli.run("verify", "evidence", evidence, "--witness", node.key, "--witness", other.key)
                .out())
        .startsWith("VERIFIED: an attested split view")
        .contains("size 301 by other", "size 305 with other records by w", "attested, not proven");
    assertThat(Cli.run("verify", "evidence", evidence, "--witness", node.key).code()).isEqualTo(1);
    assertThat(ours.get("/v1/gossip?wait=0").text()).doesNotContain("s3cr3t");
  }

  @Test
  void aPrivateLogAndItsAlertsShowOnTheAdminListenerOnlyEvenAfterItIsRemoved() throws Exception {
    SampleLog pushing = TestNode.sampleLog("pushing", HeadFormat.CHECKPOINT, 3);
    append(agent.next(3));
    String admin = TestNode.admin();
    Api api =
        node.start(
            admin
                + entry("path: ../logs/audit.jsonl, private: true")
                    .replace(
                        "]\n",
                        ", { origin: pushing, key: '%s', private: true }]"
                            .formatted(pushing.log().keys().get(0))));
    assertThat(api.push(pushing, "", 0, 3).join().status()).isEqualTo(200);
    assertThat(
            api.push(TestNode.sampleLog("pushing", HeadFormat.CHECKPOINT, 3), "", 0, 3)
                .join()
                .status())
        .isEqualTo(404);
    Api.eventually(
        () -> assertThat(node.cli("logs", "list").out()).containsPattern("agent +trail +3"));
    replace(file, changedAt(1).next(3));
    Api.eventually(
        () -> {
          letAMomentPass();
          assertThat(node.cli("alerts").out()).contains("trail-rewritten");
        });
    String id = Json.parse(node.cli("alerts", "--json").out()).at("/alerts/0/id").asText();

    for (String path : List.of("/v1/logs", "/v1/alerts", "/v1/gossip?wait=0")) {
      assertThat(api.get(path).text()).doesNotContain("agent", "pushing");
    }
    for (String path :
        List.of(
            "/v1/logs/" + TRAIL.id(),
            "/" + TRAIL.id() + "/checkpoint",
            "/v1/logs/" + pushing.log().id() + "/checkpoint",
            "/v1/alerts/" + id)) {
      assertThat(api.get(path).status()).as(path).isEqualTo(404);
    }
    assertThat(api.post("/v1/logs/" + TRAIL.id() + "/heads", new byte[1]).join().status())
        .isEqualTo(404);
    assertThat(node.start(admin).alerts()).isEmpty();
    assertThat(node.cli("alerts").out()).contains(id);
  }
}
