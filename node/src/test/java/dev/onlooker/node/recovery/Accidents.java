package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.Folders;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A witness, another node that remembers for it, a log that forks at 4, and what can go wrong. */
abstract class Accidents {
  static final String TRUNK = "trunk";
  static final String OTHER = "other";

  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose TestNode node;
  @AutoClose TestNode peer;
  final String admin = TestNode.admin();
  SampleLog log = forking("log", HeadFormat.CHECKPOINT);

  private final List<String> members =
      List.of("'127.0.0.1:" + Ports.free() + "'", "'localhost:" + Ports.free() + "'");

  static SampleLog forking(String origin, HeadFormat format) {
    SampleLog log = TestNode.sampleLog(origin, format, 80);
    log.fork(OTHER, 4, 80);
    return log;
  }

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    peer = new TestNode(temp, "peer");
  }

  String logs() {
    return "logs:\n" + TestNode.pushing(log);
  }

  /** The second member is configured by name, and listens on an address. */
  String member(int number, TestNode holds) {
    return "cluster: { listen: %s, members: %s }\nwitnesses: ['%s']\n"
        .formatted(members.get(number).replace("localhost", "127.0.0.1"), members, holds.key);
  }

  /** The peer, at another URL. */
  String peerAt(String url) {
    return "peers: [{ url: '%s', key: '%s', poll: 100ms }]\n".formatted(url, peer.key);
  }

  /** Pushes each size from the one before it. */
  void push(TestNode to, String branch, long... sizes) {
    for (int i = 1; i < sizes.length; i++) {
      Api.Answer answer = to.api().push(log, branch, sizes[i - 1], sizes[i]).join();
      assertThat(answer.status()).as(answer::text).isEqualTo(200);
    }
  }

  Api.Answer offer(TestNode to, String branch, long from, long size) {
    return to.api().push(log, branch, from, size).join();
  }

  /** The head that a node serves now, with its cosignature. */
  byte[] served(TestNode by) {
    String last = log.log().format() == HeadFormat.AGTP ? "/sth" : "/checkpoint";
    return by.api().get("/v1/logs/" + log.log().id() + last).body().toArray();
  }

  int report(TestNode to, byte[] head) {
    return to.api().post("/v1/logs/" + log.log().id() + "/heads", head).join().status();
  }

  /** Waits until the peer has stored a head of this size by the witness. */
  void awaitRemembered(long size) {
    Api.eventually(
        () ->
            assertThat(
                    peer.database()
                        .read(
                            sql ->
                                sql.all(
                                    "SELECT size FROM attestations WHERE origin = ?",
                                    row -> row.getLong(1),
                                    log.log().origin()))
                        .join())
                .contains(size));
  }

  void backUp() {
    assertThat(node.cli("backup", temp.resolve("backup")).err()).isEmpty();
  }

  /** Returns what the command printed. */
  String restore() throws IOException {
    node.stop();
    Files.delete(node.folder.resolve("data/store.db"));
    var result = node.cli("restore", temp.resolve("backup"));
    assertThat(result.err()).isEmpty();
    return result.out();
  }

  void snapshot() throws IOException {
    node.stop();
    Folders.copy(node.folder.resolve("data"), temp.resolve("snapshot"));
  }

  void copyBack() throws IOException {
    node.stop();
    Folders.copy(temp.resolve("snapshot"), node.folder.resolve("data"));
  }

  /** A second node of the same witness, with a data folder of its own. */
  TestNode replica() throws Exception {
    var replica = new TestNode(Files.createTempDirectory(temp, "replica"), "w");
    Files.copy(
        node.folder.resolve("data/keys.json"),
        replica.folder.resolve("data/keys.json"),
        StandardCopyOption.REPLACE_EXISTING,
        StandardCopyOption.COPY_ATTRIBUTES);
    return replica;
  }

  static JsonNode recovery(TestNode of) {
    return of.api().get("/v1/recovery").json();
  }

  static void awaitState(TestNode of, String state) {
    Api.eventually(
        () ->
            assertThat(recovery(of).path("state").asText())
                .as(() -> Json.pretty(recovery(of)))
                .isEqualTo(state));
  }

  /**
   * Waits until the witness says why a party has not answered, and checks that it signs nothing.
   */
  void awaitStuck(String problem) {
    Api.eventually(
        () ->
            assertThat(recovery(node).path("parties").findValuesAsText("problem").toString())
                .contains(problem));
    awaitState(node, "waiting");
    assertThat(offer(node, OTHER, 4, 12).status()).isEqualTo(503);
  }

  /** The witness stands at 4, and must have learned that it also cosigned 9 of the trunk. */
  void assertBoundToTheTrunk(TestNode witness) {
    awaitState(witness, "signing");
    assertThat(offer(witness, OTHER, 4, 12).status()).isEqualTo(409);
    assertThat(offer(witness, OTHER, 9, 12).status()).isEqualTo(503);
    assertThat(offer(witness, TRUNK, 9, 12).status()).isEqualTo(409);
    push(witness, TRUNK, 4, 12);
  }

  static JsonNode awaitAlert(TestNode on, String kind, String state) {
    Api.eventually(
        () ->
            assertThat(alertsOf(on, kind)).last().returns(state, it -> it.path("state").asText()));
    return alertsOf(on, kind).get(alertsOf(on, kind).size() - 1);
  }

  static List<JsonNode> alertsOf(TestNode on, String kind) {
    return on.api().alerts().stream().filter(it -> it.path("kind").asText().equals(kind)).toList();
  }
}
