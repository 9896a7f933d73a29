package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A real Tessera log pushes to two peers. They have no URL for it, and share only size 100. */
class TesseraForkIT {
  @TempDir Path temp;
  @AutoClose TestNode a;
  @AutoClose TestNode b;
  @AutoClose Processes processes;

  private final SigningKey key = SigningKey.generate();
  private final Log log = new SampleLog("tessera.example/log", HeadFormat.CHECKPOINT, key).log();
  private Path peers;
  private Path storage;

  @BeforeEach
  @Timeout(600) // The first run on a machine compiles the Go programs.
  void pushOneHeadToBoth() throws Exception {
    peers = GoTools.path("peers");
    processes = new Processes(temp);
    storage = temp.resolve("tessera");
    a = new TestNode(temp, "a");
    b = new TestNode(temp, "b");
    String logs = "logs: [{ origin: %s, key: '%s' }]\n".formatted(log.origin(), log.keys().get(0));
    a.start(logs + TestNode.peers(b));
    b.start(logs + TestNode.peers(a));
    grow(storage, 100, 100, a, b);
  }

  @Test
  void aLogThatIsRestoredFromACopyIsCaughtByItsOwnProofs() throws Exception {
    Path restored = copyOf(storage);
    // An entry names the length of its batch, so the branches differ from their first new entry.
    grow(storage, 10, 110, a);
    grow(storage, 10, 120, a);
    grow(restored, 5, 105, b);
    grow(restored, 10, 115, b);

    for (TestNode node : List.of(a, b)) {
      String text = node.api().awaitEvidence("split-view", log);
      ObjectNode evidence = Json.parse(text);
      assertThat(evidence.path("format").asText()).isEqualTo("onlooker-evidence/2");
      assertThat(evidence.at("/parted/after").asLong()).isLessThanOrEqualTo(100);
      assertThat(evidence.at("/parted/by").asLong()).isGreaterThan(100);
      Cli verdict = verify(text);
      assertThat(verdict.code()).as(verdict::toString).isZero();
      assertThat(verdict.out()).startsWith("VERIFIED");

      for (int head = 0; head < 2; head++) {
        ObjectNode changed = evidence.deepCopy();
        ((ArrayNode) changed.at("/heads/" + head + "/proof"))
            .set(0, Hash.leaf(new byte[0]).base64());
        Cli refusal = verify(changed.toString());
        assertThat(refusal.code()).isEqualTo(1);
        assertThat(refusal.out() + refusal.err()).contains("proof does not lead");
      }
    }
    awaitWitness(a, b, 115, "another-branch");
    awaitWitness(b, a, 120, "another-branch");
  }

  @Test
  void theSameSizesOfOneHistoryAgreeAndRaiseNothing() throws Exception {
    grow(storage, 5, 105, b);
    grow(storage, 5, 110, a);
    grow(storage, 5, 115, b);
    grow(storage, 5, 120, a);

    awaitWitness(a, b, 115, "agreed");
    awaitWitness(b, a, 120, "agreed");
    // The last two proofs, from 105 to 115 and from 110 to 120, both fix the root at 112.
    // Tessera first tries a proof from the size that it last published, which can show more.
    Api.eventually(
        () -> {
          assertThat(witness(a, b).path("agreedUpTo").asLong()).isBetween(112L, 115L);
          assertThat(witness(b, a).path("agreedUpTo").asLong()).isBetween(112L, 115L);
        });
    assertThat(a.api().alerts()).isEmpty();
    assertThat(b.api().alerts()).isEmpty();
  }

  /** Tessera adds one batch, and publishes it only when each of the witnesses has cosigned. */
  private void grow(Path folder, int entries, long size, TestNode... witnesses) throws Exception {
    var command =
        new ArrayList<Object>(
            List.of(peers, "tessera", folder, GoTools.signerKey(log.origin(), key), entries));
    for (TestNode witness : witnesses) {
      command.addAll(List.of(witness.key, witness.url()));
    }
    processes.run(command.toArray());
    for (TestNode witness : witnesses) {
      witness.api().awaitSize(log, size);
    }
  }

  private Path copyOf(Path folder) throws IOException {
    Path copy = temp.resolve("restored");
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(folder.relativize(file)));
      }
    }
    return copy;
  }

  private Cli verify(String evidence) throws IOException {
    Path file = Files.writeString(temp.resolve("evidence.json"), evidence);
    return Cli.run("verify", "evidence", file, "--key", log.keys().get(0));
  }

  private JsonNode witness(TestNode viewer, TestNode other) {
    return viewer
        .api()
        .get("/v1/logs/" + log.id() + "/witnesses")
        .json()
        .path("witnesses")
        .valueStream()
        .filter(witness -> witness.path("key").asText().equals(other.key.toString()))
        .findAny()
        .orElseThrow();
  }

  private void awaitWitness(TestNode viewer, TestNode other, long size, String relation) {
    Api.eventually(
        () -> {
          JsonNode witness = witness(viewer, other);
          assertThat(witness.path("size").asLong()).isEqualTo(size);
          assertThat(witness.path("relation").asText()).isEqualTo(relation);
        });
  }
}
