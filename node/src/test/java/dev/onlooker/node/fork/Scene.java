package dev.onlooker.node.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes, a log that can fork, and the things that a test does to them. */
abstract class Scene {
  static final String TRUNK = "trunk";
  static final String MANY_REPORTS = "limits: { reportsPerSecond: 100000 }\n";

  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose TestNode a;
  @AutoClose TestNode b;
  private final SigningKey logKey = SigningKey.generate();
  SampleLog log = new SampleLog("log", HeadFormat.CHECKPOINT, logKey);

  /** A witness that is not a node, and that cosigns whatever a test wants. */
  record Outsider(String name, SigningKey secret) {
    Outsider(String name) {
      this(name, SigningKey.generate());
    }

    NoteKey key() {
      return NoteKey.forWitness(name, secret.publicKey());
    }
  }

  @BeforeEach
  void create() throws Exception {
    a = new TestNode(temp, "a");
    b = new TestNode(temp, "b");
  }

  String pushing() {
    return "logs:\n" + TestNode.pushing(log);
  }

  String polled(String viewer) {
    return "logs:\n" + server.polled(log, viewer);
  }

  /** Pushes each size from the one before it. */
  void push(Api api, String viewer, long... sizes) {
    for (int i = 1; i < sizes.length; i++) {
      assertThat(api.push(log, viewer, sizes[i - 1], sizes[i]).join().status()).isEqualTo(200);
    }
  }

  byte[] head(String viewer, long size) {
    return log.sign(log.treeOf(viewer).stateAt(size)).toArray();
  }

  /** Starts the log afresh, with this many entries. */
  void newLog(int size) {
    log = new SampleLog("log", HeadFormat.CHECKPOINT, logKey);
    log.grow(size);
  }

  /** A head with 32 KiB of extension lines. What is held is bounded in bytes, so 32 are a flood. */
  byte[] bulkyHead(String viewer, long size) {
    return paddedHead(viewer, size, 32);
  }

  byte[] paddedHead(String viewer, long size, int kib) {
    String text = new Checkpoint("log", log.treeOf(viewer).stateAt(size)).text();
    return Note.sign(text + ("x".repeat(1023) + "\n").repeat(kib), "log", logKey).bytes().toArray();
  }

  byte[] cosigned(Outsider witness, String viewer, long size) {
    TreeState state = log.treeOf(viewer).stateAt(size);
    String text = new Checkpoint(log.log().origin(), state).text();
    return Bytes.concat(
        head(viewer, size),
        Cosignatures.sign(text, witness.name, witness.secret, Instant.now())
            .toString()
            .getBytes(UTF_8));
  }

  /** A head with its proof, as a push or a report has it. */
  byte[] step(String viewer, long from, long size) {
    return AddCheckpoint.encode(
        from, log.treeOf(viewer).consistencyProof(from, size), Bytes.of(head(viewer, size)));
  }

  Api.Answer post(TestNode node, byte[] body) {
    return node.api().post("/v1/logs/" + log.log().id() + "/heads", body).join();
  }

  void report(TestNode node, byte[] body) {
    assertThat(post(node, body).status()).isEqualTo(202);
  }

  void report(TestNode node, String viewer, long size) {
    report(node, head(viewer, size));
  }

  void resolve(TestNode node, JsonNode alert) {
    assertThat(node.cli("alerts", "resolve", alert.path("id").asText()).code()).isZero();
  }

  JsonNode evidence(TestNode node, JsonNode alert) {
    return node.api().get("/v1/alerts/" + alert.path("id").asText() + "/evidence").json();
  }

  /** Waits until a node shows a witness at a size, and returns what it says of it. */
  JsonNode awaitWitness(TestNode node, String name, long size) {
    Api.eventually(() -> assertThat(witness(node, name).path("size").asLong()).isEqualTo(size));
    return witness(node, name);
  }

  JsonNode witness(TestNode node, String name) {
    return node.api()
        .get("/v1/logs/" + log.log().id() + "/witnesses")
        .json()
        .path("witnesses")
        .valueStream()
        .filter(witness -> witness.path("name").asText().equals(name))
        .findFirst()
        .orElseThrow();
  }

  void refuseProofs() {
    server.fault =
        (path, request) -> !LogServer.isHead(path) && LogServer.reply(request, 404, new byte[0]);
  }

  void answerEverything() {
    server.fault = (path, request) -> false;
  }
}
