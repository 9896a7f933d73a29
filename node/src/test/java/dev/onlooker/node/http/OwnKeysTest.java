package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OwnKeysTest {
  private final SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 14);
  private final String settings = "cosign: [ed25519, ml-dsa-44]\nlogs:\n" + TestNode.pushing(log);
  @TempDir Path temp;
  @AutoClose TestNode node;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
  }

  private Note cosigned() throws Exception {
    return Note.parse(node.api().get("/" + log.log().id() + "/checkpoint").body().toArray());
  }

  @Test
  void oldAndNewKeysCosignOneHistoryUntilTheOverlapEnds() throws Exception {
    node.start(settings).push(log, "", 0, 5).join();
    List<NoteKey> old = node.api().keys();
    Path config = node.folder.resolve("onlooker.yaml");
    assertThat(Cli.run("rotate-key", "--config", config).err()).contains("is locked");
    node.close();

    Cli rotated = Cli.run("rotate-key", "--config", config, "--overlap", "2d");

    assertThat(node.start(settings).push(log, "", 0, 9).join().status()).isEqualTo(409);
    node.api().push(log, "", 5, 9).join();
    List<NoteKey> both = node.api().keys();
    assertThat(both).hasSize(4).startsWith(old.toArray(NoteKey[]::new));
    assertThat(rotated.out()).contains(both.get(2).toString(), both.get(3).toString());
    assertThat(cosigned().signers(both)).hasSize(4);

    node.clock = Clock.offset(Clock.systemUTC(), Duration.ofDays(3));
    node.start(settings).push(log, "", 9, 11).join();
    assertThat(cosigned().signers(both).keySet())
        .containsExactlyElementsOf(both.subList(2, 4))
        .containsExactlyElementsOf(node.api().keys());
  }

  @Test
  void signsASubtreeOfWhatItHasCosignedAndNothingElse() throws Exception {
    Api api = node.start(settings);
    api.push(log, "", 0, 14).join();
    String ours = new String(cosigned().bytes().toArray(), UTF_8);
    MemoryTree tree = log.treeOf("");
    String proof =
        tree.consistencyProof(6, 14).stream()
            .map(hash -> hash + "\n")
            .collect(Collectors.joining());
    String request = "subtree 0 6\n" + tree.stateAt(6).root() + "\n" + proof + "\n";
    Function<String, Api.Answer> send =
        body -> node.api().post("/sign-subtree", body.getBytes(UTF_8)).join();

    Note prefix =
        Note.parse(
            (new Checkpoint("log", tree.stateAt(6)).text()
                    + "\n"
                    + send.apply(request + ours).text())
                .getBytes(UTF_8));
    assertThat(Cosignatures.verify(prefix, api.keys().get(1))).isEqualTo(Instant.EPOCH);
    assertThat(prefix.signatures()).hasSize(1);

    for (String range : List.of("0 15", "3 6", "6 6", "7 6", "00 6", "6")) {
      assertThat(send.apply(request.replace("subtree 0 6", "subtree " + range) + ours).status())
          .as(range)
          .isEqualTo(400);
    }
    assertThat(send.apply(request.replace("subtree 0 6", "subtree 0 7") + ours).status())
        .isEqualTo(422);
    assertThat(send.apply(request + ours.replaceAll("\u2014 w .*\n", "")).status()).isEqualTo(403);
    assertThat(send.apply(request + "other" + ours).status()).isEqualTo(404);
    node.start("logs:\n" + TestNode.pushing(log));
    assertThat(send.apply(request + ours).text()).contains("does not cosign with ml-dsa-44");
  }

  @Test
  void anMlDsaLogKeyDoesNotVouchForExtensionLines() throws Exception {
    SigningKey key = SigningKey.generate(Algorithm.ML_DSA_44);
    Api api =
        node.start(
            "logs: [{ origin: log, key: '%s' }]".formatted(NoteKey.forLog("log", key.publicKey())));
    Note signed = Note.sign(new Checkpoint("log", TreeState.EMPTY).text(), "log", key);
    Function<Note, Integer> status =
        note ->
            api.post("/add-checkpoint", new AddCheckpoint(0, List.of(), note).encode())
                .join()
                .status();

    assertThat(status.apply(new Note(signed.text() + "added\n", signed.signatures())))
        .isEqualTo(403);
    assertThat(status.apply(signed)).isEqualTo(200);
  }
}
