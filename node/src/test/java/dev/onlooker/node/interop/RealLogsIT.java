package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The servers that public logs run, with each kind of key that they sign with. Each has one case
 * that fills a tile; that size is also a power of two, whose root a consistency proof omits.
 */
@Timeout(600)
class RealLogsIT {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose RealLog server;

  @BeforeEach
  @Timeout(600) // The first run on a machine compiles the Go programs.
  void create() throws Exception {
    GoTools.path("peers");
    node = new TestNode(temp, "w");
  }

  @ParameterizedTest
  @CsvSource({"P256, 256", "P384, 11"})
  void followsTesseraCtAndProvesItsFork(Algorithm key, int size) throws Exception {
    server = new TesseraCt(temp.resolve("log"), key);
    followAndFork(size);
  }

  @ParameterizedTest
  @CsvSource({"ED25519, 256", "P256, 11", "P384, 11", "P521, 11", "RSA, 11"})
  void followsRekorV2AndProvesItsFork(Algorithm key, int size) throws Exception {
    server = new RekorTiles(temp.resolve("log"), key);
    followAndFork(size);
  }

  @ParameterizedTest
  @CsvSource({"P256, 256", "RSA, 11"})
  void followsCtfeAndProvesItsFork(Algorithm key, int size) throws Exception {
    server = new Ctfe(temp.resolve("log"), key);
    followAndFork(size);
  }

  private void followAndFork(int size) throws Exception {
    server.start();
    Log log = server.log;
    Api api = node.start("logs:\n" + server.polled());
    Api.eventually(() -> assertCosigned(api, "/" + log.id() + "/checkpoint", 0));
    server.growTo(size - 4);
    api.awaitSize(log, size - 4);
    server.backUp();
    server.growTo(size);
    api.awaitSize(log, size);
    assertCosigned(api, "/" + log.id() + "/checkpoint", size);
    assertThat(api.alerts()).isEmpty();

    // Else the sizes that it sees of the other branch, and so the proof, would vary by chance.
    node.stop();
    server.restore();
    server.growTo(size + 3);
    node.start("logs:\n" + server.polled());

    Evidence evidence = api.awaitSplitView(log);
    assertThat(evidence.smaller().head().size()).isEqualTo(size);
    assertThat(evidence.larger().head().size()).isEqualTo(size + 3);
    assertVerifiesOffline(api.awaitEvidence("split-view", log), server.key);
    assertCosigned(api, "/" + log.id() + "/checkpoint", size);
  }

  /** The witness network's lists give only the second key, and the browsers' only the first. */
  @ParameterizedTest
  @CsvSource({"true, false", "false, true", "true, true"})
  void tesseraCtPushesWithTwoSignaturesAndEitherKeyProvesItsFork(boolean ctKey, boolean secondKey)
      throws Exception {
    var tesseract = new TesseraCt(temp.resolve("log"), Algorithm.P256);
    server = tesseract;
    NoteKey second = tesseract.pushTo(node);
    Log log = server.log;
    List<NoteKey> both = List.of(log.keys().get(0), second);
    List<NoteKey> known = both.subList(ctKey ? 0 : 1, secondKey ? 2 : 1);
    Api api =
        node.start(
            "logs: [{ origin: '%s', key: %s }]"
                .formatted(log.origin(), known.stream().map(key -> "'" + key + "'").toList()));
    server.start();
    server.growTo(3);
    server.backUp();
    server.growTo(7);

    Note published = assertCosigned(new Api(URI.create(server.url())), "/checkpoint", 7);
    assertThat(published.signers(both)).hasSize(2);
    api.awaitSize(log, 7);
    assertThat(api.alerts()).isEmpty();

    server.restore();
    server.growTo(7);

    String evidence = api.awaitEvidence("split-view", log);
    for (NoteKey key : known) {
      assertVerifiesOffline(evidence, key.toString());
    }
  }

  private Note assertCosigned(Api from, String path, long size) throws Exception {
    Note checkpoint = Note.parse(from.get(path).body().toArray());
    assertThat(checkpoint.text()).startsWith(server.log.origin() + "\n" + size + "\n");
    assertThat(checkpoint.signers(List.of(node.key))).hasSize(1);
    return checkpoint;
  }

  private void assertVerifiesOffline(String evidence, String key) throws Exception {
    Path file = Files.writeString(temp.resolve("evidence.json"), evidence);
    Cli verdict = Cli.run("verify", "evidence", file, "--key", key);
    assertThat(verdict.code()).as(verdict::toString).isZero();
    assertThat(verdict.out()).startsWith("VERIFIED");
  }
}
