package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(600) // The first run on a machine compiles the Go programs.
class GoLogsIT {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose Processes processes;
  private Path peers;

  @BeforeEach
  @Timeout(600)
  void create() throws Exception {
    peers = GoTools.path("peers");
    node = new TestNode(temp, "w");
    processes = new Processes(temp);
  }

  @Test
  void aTesseraLogObtainsOurCosignatureAndWePollItPastThreeLevelsOfTiles() throws Exception {
    SigningKey key = SigningKey.generate();
    Log log = new SampleLog("tessera.example/log", HeadFormat.CHECKPOINT, key).log();
    Path files = temp.resolve("tessera");
    try (var server = new LogServer()) {
      server.serve(files::resolve);
      Api api =
          node.start(
              "logs: [{ origin: %s, key: '%s' }]".formatted(log.origin(), log.keys().get(0)));
      for (int count : new int[] {5, 295}) {
        processes.run(
            peers,
            "tessera",
            files,
            GoTools.signerKey(log.origin(), key),
            count,
            node.key,
            api.url());
      }
      Note published = Note.parse(Files.readAllBytes(files.resolve("checkpoint")));
      assertThat(published.signers(List.of(node.key))).hasSize(1);
      assertThat(api.log(log).path("size").asLong()).isEqualTo(300);

      for (int[] step : new int[][] {{65_700, 66_000}, {4_500, 70_500}}) {
        // A node that has just started knows no hashes, so its first proof needs every level.
        api =
            node.start(
                "logs: [{ origin: %s, key: '%s', type: tiles, url: '%s', poll: 50ms }]"
                    .formatted(log.origin(), log.keys().get(0), server.url()));
        processes.run(peers, "tessera", files, GoTools.signerKey(log.origin(), key), step[0]);
        api.awaitSize(log, step[1]);
      }
      assertThat(server.requests).contains("000.p/1");
      assertThat(api.alerts()).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"sumdb, 256, 700", "pixel, 2048, 2100", "sigsum, 300, 311", "sigsum, 1, 2"})
  void followsALogThatGoServesAndProvesItsFork(String type, int size, int forkedSize)
      throws Exception {
    SigningKey key = SigningKey.fromSeed(new byte[32]);
    Api logs =
        processes
            .start(Map.of(), List.of(peers, "serve", GoTools.signerKey("sum.example", key)))
            .awaitApi();
    String origin =
        type.equals("sigsum")
            ? "sigsum.org/v1/tree/" + Hash.sha256(key.publicKey().material()).hex()
            : "go.sum database tree";
    var log = new Log(origin, HeadFormat.CHECKPOINT, List.of(NoteKey.unnamed(key.publicKey())));
    logs.post("/history/a/1", new byte[0]).join();
    Api api =
        node.start(
            "logs: [{ origin: %s, key: '%s', type: %s, url: '%s/%s', poll: 30ms }]"
                .formatted(origin, key.publicKey(), type, logs.url(), type));
    for (int grown : new int[] {1, (size + 2) / 3, size}) {
      logs.post("/history/a/" + grown, new byte[0]).join();
      api.awaitSize(log, grown);
    }

    logs.post("/history/b/" + forkedSize, new byte[0]).join();

    assertThat(api.awaitSplitView(log).larger().head().size()).isEqualTo(forkedSize);
  }

  @Test
  void goAcceptsOurCosignaturesAndWeAcceptItsMlDsaLogKey() throws Exception {
    MemoryTree tree = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 4).treeOf("");
    Path file = temp.resolve("note");
    String logKey = processes.run(peers, "mldsa", file, "log", 4, tree.stateAt(4).root());
    Api api =
        node.start(
            "cosign: [ed25519, ml-dsa-44]\nlogs: [{ origin: log, key: '%s' }]".formatted(logKey));
    api.post("/add-checkpoint", Bytes.concat("old 0\n\n".getBytes(UTF_8), Files.readAllBytes(file)))
        .join();
    String cosigned = api.get("/" + Log.idOf("log") + "/checkpoint").text();
    List<NoteKey> keys = api.keys();

    processes.run(
        peers, "verify", Files.writeString(file, cosigned), logKey, keys.get(0), keys.get(1));
    assertThat(
            processes
                .start(
                    Map.of(),
                    List.of(
                        peers,
                        "verify",
                        Files.writeString(file, cosigned.replace("\n4\n", "\n5\n")),
                        keys.get(1)))
                .exitCode())
        .isEqualTo(1);

    Hash right = tree.consistencyProof(2, 4).get(0);
    Api.Answer subtree =
        api.post(
                "/sign-subtree",
                "subtree 2 4\n%s\n%s\n\n%s"
                    .formatted(right, tree.stateAt(2).root(), cosigned)
                    .getBytes(UTF_8))
            .join();
    processes.run(
        peers, "subtree", Files.writeString(file, subtree.text()), keys.get(1), "log", 2, 4, right);
  }
}
