package dev.onlooker.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CollectTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  private final SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 27);

  private Note headAt(long size) throws Exception {
    return Note.parse(log.sign(log.treeOf("").stateAt(size)).toArray());
  }

  private Cli collect(NoteKey witness, String witnessUrl, String logUrl, Object... more)
      throws IOException {
    Path policy =
        Files.writeString(
            temp.resolve("policy"),
            "log %s %s\nwitness w %s %s\nquorum w\n"
                .formatted(log.log().keys().get(0), logUrl, witness, witnessUrl));
    return Cli.run(
        Stream.concat(
                Stream.of("collect", "--policy", policy, "--out", temp.resolve("out")),
                Stream.of(more))
            .toArray());
  }

  private List<SignatureLine> written() throws Exception {
    return Note.parse(Files.readAllBytes(temp.resolve("out"))).signatures();
  }

  @Test
  void aWitnessThatKnowsTheLogsOtherKeyGetsItsSignatureThoughItIsAHeadAhead() throws Exception {
    SigningKey second = SigningKey.generate();
    var heads = new ArrayList<Note>();
    for (long size : List.of(26L, 27L)) {
      Note head = headAt(size);
      SignatureLine other = Note.sign(head.text(), "log", second).signatures().get(0);
      heads.add(new Note(head.text(), List.of(head.signatures().get(0), other)));
    }
    var looks = new AtomicInteger();
    // A cache serves the older head once more.
    server.fault =
        (path, request) ->
            LogServer.reply(
                request, 200, heads.get(looks.getAndIncrement() < 2 ? 0 : 1).bytes().toArray());
    try (var witness = new TestNode(temp, "w")) {
      witness
          .start(
              "logs: [{ origin: log, key: '%s' }]"
                  .formatted(NoteKey.forLog("log", second.publicKey())))
          .post("/add-checkpoint", AddCheckpoint.encode(0, List.of(), heads.get(1).bytes()))
          .join();

      Cli run = collect(witness.key, witness.url() + "/add-checkpoint", server.url());

      assertThat(run.err()).contains("size 27 has its quorum").doesNotContain("claims");
      assertThat(written()).hasSize(3).containsAll(heads.get(1).signatures());
    }
  }

  @Test
  void blamesAWitnessWhoseSizeTheLogDoesNotReach() throws Exception {
    // The command first waits some seconds for the log to get there.
    Interop.requireForSlowTest();
    byte[] head = headAt(26).bytes().toArray();
    server.fault =
        (path, request) ->
            LogServer.isHead(path)
                ? LogServer.reply(request, 200, head)
                : LogServer.reply(request, 409, "99\n".getBytes(UTF_8));
    NoteKey witness = NoteKey.forWitness("w", SigningKey.generate().publicKey());

    Cli run = collect(witness, server.url(), server.url());

    assertThat(run.code()).isEqualTo(1);
    assertThat(run.err()).contains("w: it claims size 99, beyond the log's 26");
  }

  @Test
  void takesANodesProxyAndContactAndReplacesTheCosignatureThatTheLogServes() throws Exception {
    SigningKey secret = SigningKey.generate();
    Note head = headAt(26);
    SignatureLine old = Cosignatures.sign(head.text(), "w", secret, Instant.ofEpochSecond(1));
    SignatureLine fresh = Cosignatures.sign(head.text(), "w", secret, Instant.now());
    byte[] served = new Note(head.text(), List.of(head.signatures().get(0), old)).bytes().toArray();
    List<LogServer.Taken> proxied =
        server.accept(
            (taken, request) ->
                LogServer.reply(
                    request, 200, taken.text().isEmpty() ? served : fresh.bytes().toArray()));
    Path config =
        Files.writeString(
            temp.resolve("node.yaml"),
            "contact: me@example.com\nstore: ${NOT_SET}\nhttp: { proxy: '%s', proxyLoopback: true, noProxy: x }"
                .formatted(server.url()));
    NoteKey witness = NoteKey.forWitness("w", secret.publicKey());

    Cli run = collect(witness, "http://w.localhost", "http://log.localhost", "--config", config);

    assertThat(run.err()).contains("has its quorum");
    assertThat(written()).containsExactly(head.signatures().get(0), fresh);
    assertThat(proxied)
        .allMatch(taken -> taken.headers().get("User-Agent").endsWith("(+me@example.com)"))
        .extracting(LogServer.Taken::uri)
        .containsExactly("http://log.localhost/checkpoint", "http://w.localhost/add-checkpoint");
  }
}
