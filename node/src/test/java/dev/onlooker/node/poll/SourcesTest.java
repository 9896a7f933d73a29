package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The sources that no Go library serves for us. {@code GoLogsIT} has the others. */
class SourcesTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
  }

  private static KeyPair keyPair(String algorithm) throws Exception {
    var generator = KeyPairGenerator.getInstance(algorithm);
    generator.initialize(algorithm.equals("RSA") ? 2048 : 256);
    return generator.generateKeyPair();
  }

  private Log start(String origin, Object key, String type, String more) throws Exception {
    node.start(
        "logs: [{ origin: '%s', key: '%s', type: %s, url: '%s', poll: 30ms %s}]"
            .formatted(origin, key, type, server.url(), more));
    return Config.read(node.folder.resolve("onlooker.yaml"), Map.of()).logs().get(0).log();
  }

  @ParameterizedTest
  @CsvSource({
    "static-ct, EC, false, 8, 300",
    "static-ct, RSA, false, 6, 7",
    "rfc6962, EC, true, 6, 11",
    "rfc6962, RSA, true, 8, 9",
    "rfc6962, EC, false, 8, 20",
    "rfc6962, EC, false, 8, 9",
    "rekor-v1, , false, 6, 11",
    "rekor-v1, , false, 8, 20",
    "rekor-v1, , false, 8, 9"
  })
  void followsALogFromEmptyAndProvesItsForkAtAnotherSize(
      String type, String ctKey, boolean byIndex, int size, int forkedSize) throws Exception {
    String origin = ctKey == null ? "rekor.example - 42" : "ct.example/2026";
    SampleLog sample = TestNode.sampleLog(origin, HeadFormat.CHECKPOINT, 0);
    var services = new Services(sample, ctKey == null ? null : keyPair(ctKey));
    server.fault = services.as(type, byIndex);
    String key =
        ctKey == null
            ? sample.log().keys().get(0).toString()
            : Bytes.of(services.ctKey().getPublic().getEncoded()).base64();
    Log log = start(origin, key, type, "");
    server.awaitRequests(2);
    for (long grown : new long[] {2, size}) {
      sample.grow(grown - sample.size());
      node.api().awaitSize(log, grown);
    }

    sample.fork("w", 1, forkedSize);

    Evidence evidence = node.api().awaitSplitView(log);
    assertThat(evidence.larger().head().size()).isEqualTo(forkedSize);
    Cli verified =
        Cli.run(
            "verify",
            "evidence",
            Files.writeString(temp.resolve("evidence"), EvidenceFile.write(evidence)),
            "--key",
            key);
    assertThat(verified.out()).startsWith("VERIFIED");
    assertThat(verified.out().contains("do not name their log")).isEqualTo(ctKey != null);
  }

  @Test
  void turnsARealSignedTreeHeadIntoACheckpoint() throws Exception {
    byte[] sth = Files.readAllBytes(Vectors.path("ct/get-sth.json"));
    server.fault = (path, request) -> LogServer.reply(request, 200, sth);

    Log log = start("ct.example/log", Vectors.path("ct/get-sth.pub.pem"), "rfc6962", "");

    node.api().awaitSize(log, 42);
    assertThat(log.open(node.api().get("/" + log.id() + "/checkpoint").body().toArray()).time())
        .contains(Instant.ofEpochMilli(1348589667204L));
  }

  @Test
  void readsTheTimeOfARealStaticCtCheckpoint() throws Exception {
    Note note = Note.parse(Files.readAllBytes(Vectors.path("checkpoints/static-ct.txt")));

    assertThat(Checkpoint.parse(note).state().size()).isEqualTo(820495916);
    assertThat(CtSignatures.timeOf(note.signatures().get(0)).toEpochMilli())
        .isEqualTo(1719511711300L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCtLogCannotBeRenamed(boolean storedByTheFirstRelease) throws Exception {
    var services = new Services(null, keyPair("EC"));
    String settings =
        "logs: [{ origin: ct.example, type: static-ct, key: '%s' }]"
            .formatted(Bytes.of(services.ctKey().getPublic().getEncoded()));
    String request = "old 0\n\n" + services.staticCtCheckpoint("ct.example", TreeState.EMPTY);
    node.start(settings).post("/add-checkpoint", request.getBytes(UTF_8)).join();
    if (storedByTheFirstRelease) {
      node.database().write(sql -> sql.update("DELETE FROM bound_keys")).join();
    }

    assertThatThrownBy(() -> node.start(settings.replace("ct.example", "moved.example")))
        .hasMessageContaining("cosigned for its key as \"ct.example\"");
  }

  @Test
  void cosignsNothingThatAnRfc6962SignatureDoesNotCover() throws Exception {
    var services = new Services(null, keyPair("EC"));
    String good = services.staticCtCheckpoint("ct.example", TreeState.EMPTY);
    Api api =
        node.start(
            "logs: [{ origin: ct.example, type: static-ct, key: '%s' }]"
                .formatted(Bytes.of(services.ctKey().getPublic().getEncoded())));
    Function<String, Integer> status =
        checkpoint ->
            api.post("/add-checkpoint", ("old 0\n\n" + checkpoint).getBytes(UTF_8)).join().status();

    assertThat(status.apply(good.replace("=\n\n", "=\nthe witness vouches for this\n\n")))
        .isEqualTo(403);
    assertThat(status.apply(good.replace("FU=\n\n", "FV=\n\n"))).isEqualTo(403);
    assertThat(status.apply(good)).isEqualTo(200);
  }

  @Test
  void followsTheFilesOfARealServerlessLogAndProvesAForkFromThem() throws Exception {
    Path files = Vectors.PROJECT.resolve("node/src/test/resources/serverless");
    var size = new AtomicInteger(5);
    server.serve(path -> files.resolve(path.equals("checkpoint") ? "checkpoint." + size : path));
    var sample =
        new SampleLog(
            "serverless.example/log", HeadFormat.CHECKPOINT, SigningKey.fromSeed(new byte[32]));
    Log log = start(sample.log().origin(), sample.log().keys().get(0), "serverless", "");
    node.api().awaitSize(log, 5);

    size.set(300);
    node.api().awaitSize(log, 300);
    sample.fork("other", 0, 256);
    node.api().push(sample, "other", 0, 256).join();

    assertThat(node.api().awaitSplitView(log).smaller().head().size()).isEqualTo(256);
  }

  @ParameterizedTest
  @CsvSource({"static-ct, rfc6962", "rfc6962, static-ct", "static-ct, tiles"})
  void aWrongTypeIsToldTheOneThatAnswers(String actual, String configured) throws Exception {
    var services =
        new Services(TestNode.sampleLog("ct.example", HeadFormat.CHECKPOINT, 3), keyPair("EC"));
    server.fault = services.as(actual, true);

    Log log =
        start("ct.example", Bytes.of(services.ctKey().getPublic().getEncoded()), configured, "");

    node.api().awaitError(log, "it answers as \"type: " + actual + '"');
    Cli probe =
        Cli.run("check-config", "--config", node.folder.resolve("onlooker.yaml"), "--probe");
    assertThat(probe.code()).isEqualTo(1);
    assertThat(probe.out())
        .containsPattern("ct.example +" + configured + " +- +GET .*type: " + actual);
  }

  @Test
  void theProbeNamesAWrongKeyOrUrlAndPassesAGoodLog() throws Exception {
    SampleLog good = TestNode.sampleLog("good", HeadFormat.AGTP, 7);
    SampleLog other = TestNode.sampleLog("rekeyed", HeadFormat.CHECKPOINT, 1);
    String settings = "name: w\nlisten: ':1'\ndata: d\nlogs:\n" + server.polled(good, "w");
    String mistakes =
        server
                .polled(other, "w")
                .replace(
                    other.log().keys().get(0).toString(),
                    SigningKey.generate().publicKey().toString())
            + server
                .polled(TestNode.sampleLog("moved", HeadFormat.CHECKPOINT, 1), "w")
                .replace(Log.idOf("moved"), "elsewhere");
    Path file = temp.resolve("probe.yaml");

    assertThat(
            Cli.run("check-config", "--probe", "--config", Files.writeString(file, settings))
                .code())
        .isZero();
    assertThat(
            Cli.run(
                    "check-config",
                    "--probe",
                    "--config",
                    Files.writeString(file, settings + mistakes))
                .out())
        .containsPattern("good +agtp +7 +ok")
        .containsPattern("rekeyed .*check the key")
        .containsPattern("moved .*status 404");
  }
}
