package dev.onlooker.node.trail;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.demo.SampleTrail;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A node that follows a trail in files. */
class FollowingTest {
  static final Log TRAIL = Log.observed("agent", List.of());

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose TestNode other;
  private final SampleTrail agent = honest();
  private Path file;
  private String store = "";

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
    file = Files.createDirectory(temp.resolve("logs")).resolve("audit.jsonl");
  }

  private void append(String text) throws IOException {
    Files.writeString(file, text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  private void replace(Path target, String text) throws IOException {
    DurableFiles.publish(target, text.getBytes(UTF_8));
  }

  private Api follow(long size) throws IOException {
    Api api = node.start(store + entry("path: ../logs/audit.jsonl"));
    api.awaitSize(TRAIL, size);
    return api;
  }

  private void awaitPolls(int more) {
    double wanted = node.api().metric("onlooker_polls_total{outcome=\"cosigned\"}") + more;
    Api.eventually(
        () ->
            assertThat(node.api().metric("onlooker_polls_total{outcome=\"cosigned\"}"))
                .isGreaterThanOrEqualTo(wanted));
  }

  private Path checkpoint() throws IOException {
    return Files.writeString(
        temp.resolve("checkpoint"), node.api().get("/" + TRAIL.id() + "/checkpoint").text());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void attestsEachHeadAndCatchesARewriteMadeWhileItWasDown(boolean postgres) throws Exception {
    store = postgres ? node.moveStore() : "";
    append(agent.next(300));
    Api api = follow(300);
    String more = agent.next(400);
    append(more.substring(0, more.length() - 50));
    api.awaitSize(TRAIL, 699);
    append(more.substring(more.length() - 50));
    api.awaitSize(TRAIL, 700);
    Path checkpoint = checkpoint();
    assertThat(
            Cli.run("verify", "trail", file, "--checkpoint", checkpoint, "--witness", node.key)
                .out())
        .startsWith("VERIFIED")
        .contains("extends the 700 records");
    assertThat(node.cli("export", "--log", "agent", "--out", temp.resolve("p.zip")).code())
        .isZero();
    assertThat(Cli.run("verify", "package", temp.resolve("p.zip"), "--witness", node.key).out())
        .startsWith("VERIFIED")
        .contains("computed from the trail");

    node.close();
    replace(file, changedAt(260).next(701));
    api = follow(700);
    JsonNode alert = api.awaitAlerts("trail-rewritten fired");
    assertThat(alert.path("severity").asText()).isEqualTo("critical");
    assertThat(alert.path("summary").asText())
        .contains("record 261 is not", "attested, not proven");
    assertThat(api.log(TRAIL).path("size").asLong()).isEqualTo(700);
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

    replace(file, honest().next(702));
    api.awaitSize(TRAIL, 702);
    api.awaitAlerts("trail-rewritten fired");
    node.close();
    try (Stream<Path> stored = Files.list(node.folder.resolve("data"))) {
      assertThat(stored.filter(Files::isRegularFile))
          .allSatisfy(
              kept ->
                  assertThat(Files.readString(kept, ISO_8859_1)).doesNotContain("s3cr3t", "thief"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "cut, trail-rewritten, tail has been cut",
    "emptied, trail-rewritten, ends at 0",
    "anew, trail-rewritten, record 1 is not",
    "edited, trail-broken, 'audit.jsonl, line 3, record 3: prev_hash'",
    "beheaded, trail-broken, links to one that is not here",
    "garbled, trail-broken, not valid JSON"
  })
  void namesEachKindOfTamperingWithoutQuotingTheTrail(String how, String kind, String summary)
      throws Exception {
    String original = agent.next(9);
    append(original);
    Api api = follow(9);
    FileTime before = Files.getLastModifiedTime(file);
    Files.writeString(
        file,
        switch (how) {
          case "cut" -> honest().next(8);
          case "emptied" -> "";
          case "anew" -> new SampleTrail("another", index -> "x").next(12);
          case "edited" -> original.replaceFirst("payee\",", "PAYEE\",");
          case "beheaded" -> original.substring(original.indexOf('\n') + 1);
          default -> original.replaceFirst("\"s3cr3t", "s3cr3t");
        });
    Files.setLastModifiedTime(file, before);
    assertThat(api.awaitAlerts(kind + " fired").path("summary").asText()).contains(summary);
    assertThat(api.log(TRAIL).path("status").asText()).isEqualTo(kind);
    assertThat(api.alerts() + api.log(TRAIL).toString()).doesNotContain("s3cr3t", temp.toString());
  }

  @Test
  void rotationIsNoAlarmEvenOnceTheOldFilesAreGone() throws Exception {
    append(agent.next(5));
    Api api = follow(5);
    append(agent.next(2));
    Files.move(file, file.resolveSibling("audit.jsonl.1"));
    append(agent.next(3));
    api.awaitSize(TRAIL, 10);

    try (var packed =
        new GZIPOutputStream(Files.newOutputStream(file.resolveSibling("audit.jsonl.2.gz")))) {
      Files.copy(file.resolveSibling("audit.jsonl.1"), packed);
    }
    Files.copy(file, file.resolveSibling("audit.jsonl.1"), StandardCopyOption.REPLACE_EXISTING);
    Files.writeString(file, agent.next(4));
    api.awaitSize(TRAIL, 14);
    assertThat(
            Cli.run(
                    "verify",
                    "trail",
                    file.getParent(),
                    "--checkpoint",
                    checkpoint(),
                    "--witness",
                    node.key)
                .code())
        .isZero();
    assertThat(Cli.run("verify", "trail", file).out()).contains("give --partial");
    assertThat(Cli.run("verify", "trail", file, "--partial").code()).isZero();

    Files.delete(file.resolveSibling("audit.jsonl.2.gz"));
    append(agent.next(1));
    api = follow(15);
    Files.delete(file.resolveSibling("audit.jsonl.1"));
    awaitPolls(2);
    Files.move(file, temp.resolve("archived"));
    append("");
    api.awaitError(TRAIL, "has no records now");
    append(agent.next(2));
    api.awaitSize(TRAIL, 17);
    assertThat(api.alerts()).isEmpty();
    assertThat(
            Cli.run(
                    "verify",
                    "trail",
                    Files.writeString(temp.resolve("all"), honest().next(17)),
                    "--checkpoint",
                    checkpoint(),
                    "--witness",
                    node.key)
                .code())
        .isZero();

    replace(file, changedAt(16).next(17).lines().skip(15).collect(Collectors.joining("\n")));
    api.awaitAlerts("trail-rewritten fired");
  }

  @Test
  void aFolderIsOneSequenceAndAnEarlierFileThatGrowsIsNoAccusation() throws Exception {
    replace(file.resolveSibling("zebra.jsonl"), agent.next(3));
    Api api = node.start(entry("path: ../logs"));
    api.awaitSize(TRAIL, 3);
    replace(file.resolveSibling("notes.txt"), "not a trail");
    replace(file.resolveSibling("aardvark.jsonl"), new SampleTrail("second", index -> "x").next(2));
    api.awaitSize(TRAIL, 5);
    Files.writeString(file.resolveSibling("zebra.jsonl"), agent.next(), StandardOpenOption.APPEND);
    api.awaitError(TRAIL, "only its last file may grow");
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void anUnchangedFileIsNotReadAgain() throws Exception {
    append(agent.next(3));
    Api api = follow(3);
    // Each pass commits its tips beside the head, and a poll without one commits the head alone.
    Supplier<Double> passes =
        () -> {
          List<String> lines = api.get("/metrics").text().lines().toList();
          return Stream.of(
                  "onlooker_commit_writes_sum ", "onlooker_polls_total{outcome=\"cosigned\"} ")
              .map(
                  name ->
                      Double.valueOf(
                          lines.stream()
                              .filter(line -> line.startsWith(name))
                              .findAny()
                              .orElseThrow()
                              .substring(name.length())))
              .reduce((a, b) -> a - b)
              .orElseThrow();
        };
    awaitPolls(5);
    double before = passes.get();
    awaitPolls(25);
    assertThat(passes.get() - before).isLessThan(10);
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
    Api.eventually(() -> assertThat(node.cli("alerts").out()).contains("trail-rewritten"));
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
