package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a log's type, URL and key in a configuration come to, for the node and for the probe. */
class SourcesTest {
  private static final String ORIGIN = "ct.example";
  private static final long TIMESTAMP = 1234;

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  private KeyPair ctKey;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    var generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(256);
    ctKey = generator.generateKeyPair();
  }

  /** As CT's lists of logs give a key. */
  private String key() {
    return Bytes.of(ctKey.getPublic().getEncoded()).base64();
  }

  private Log start(String origin, String more) throws Exception {
    node.start("logs: [{ origin: %s, key: '%s', %s }]".formatted(origin, key(), more));
    return Config.read(node.config(), Map.of()).logs().get(0).log();
  }

  /** A head's signature, as RFC 6962, 3.5 says. */
  private Bytes sign(TreeState state) throws GeneralSecurityException {
    var signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(ctKey.getPrivate());
    signer.update(
        ByteBuffer.allocate(18)
            .putShort((short) 1)
            .putLong(TIMESTAMP)
            .putLong(state.size())
            .array());
    signer.update(state.root().toArray());
    byte[] signature = signer.sign();
    return Bytes.of(Bytes.concat(new byte[] {4, 3, 0, (byte) signature.length}, signature));
  }

  private String checkpoint(Log log) throws GeneralSecurityException {
    TreeState empty = TreeState.EMPTY;
    Note note = CtSignatures.toNote(ORIGIN, log.keys().get(0), empty, TIMESTAMP, sign(empty));
    return new String(note.bytes().toArray(), UTF_8);
  }

  private int push(String checkpoint) {
    byte[] request = ("old 0\n\n" + checkpoint).getBytes(UTF_8);
    return node.api().post("/add-checkpoint", request).join().status();
  }

  /** Serves an RFC 6962 log of one entry. */
  private void serve(String entry) throws GeneralSecurityException {
    var state = new TreeState(1, Hash.leaf(entry.getBytes(UTF_8)));
    byte[] sth =
        Json.object()
            .put("tree_size", 1)
            .put("timestamp", TIMESTAMP)
            .put("sha256_root_hash", state.root().base64())
            .put("tree_head_signature", sign(state).base64())
            .toString()
            .getBytes(UTF_8);
    server.fault =
        (path, request) ->
            LogServer.reply(request, request.path().equals("/ct/v1/get-sth") ? 200 : 404, sth);
  }

  private String verify(Evidence evidence, Object key) throws Exception {
    Path file = Files.writeString(temp.resolve("evidence"), EvidenceFile.write(evidence));
    return Cli.run("verify", "evidence", file, "--key", key).out();
  }

  @Test
  void aCtLogsForkVerifiesUnderItsKeyWithACaveatThatNoOtherLogNeeds() throws Exception {
    serve("one entry");
    Path pem =
        Files.writeString(
            temp.resolve("key.pem"),
            "-----BEGIN PUBLIC KEY-----\n" + key() + "\n-----END PUBLIC KEY-----\n");
    SampleLog named = TestNode.sampleLog("named", HeadFormat.CHECKPOINT, 1);
    named.fork("other", 0, 1);
    Api api =
        node.start(
            "logs:\n  - { origin: %s, key: '%s', type: rfc6962, url: '%s', poll: 30ms }\n%s"
                .formatted(ORIGIN, pem, server.url(), TestNode.pushing(named)));
    Log log = Config.read(node.config(), Map.of()).logs().get(0).log();
    api.awaitSize(log, 1);
    assertThat(log.open(api.get("/" + log.id() + "/checkpoint").body().toArray()).time())
        .contains(Instant.ofEpochMilli(TIMESTAMP));

    serve("another");
    api.push(named, "", 0, 1).join();
    api.push(named, "other", 1, 1).join();

    assertThat(verify(api.awaitSplitView(log), key()))
        .startsWith("VERIFIED")
        .contains("do not name their log");
    assertThat(verify(api.awaitSplitView(named.log()), named.log().keys().get(0)))
        .startsWith("VERIFIED")
        .doesNotContain("do not name their log");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCtLogCannotBeRenamed(boolean storedByTheFirstRelease) throws Exception {
    assertThat(push(checkpoint(start(ORIGIN, "type: static-ct")))).isEqualTo(200);
    if (storedByTheFirstRelease) {
      node.database().write(sql -> sql.update("DELETE FROM bound_keys")).join();
    }

    assertThatThrownBy(() -> start("moved.example", "type: static-ct"))
        .hasMessageContaining("cosigned for its key as \"ct.example\"");
  }

  @Test
  void cosignsNothingThatAnRfc6962SignatureDoesNotCover() throws Exception {
    String good = checkpoint(start(ORIGIN, "type: static-ct"));

    assertThat(push(good.replace("=\n\n", "=\nthe witness vouches for this\n\n"))).isEqualTo(403);
    assertThat(push(good.replace("FU=\n\n", "FV=\n\n"))).isEqualTo(403);
    assertThat(push(good)).isEqualTo(200);
  }

  @Test
  void aWrongTypeIsToldTheOneThatAnswers() throws Exception {
    serve("one entry");

    Log log = start(ORIGIN, "type: static-ct, url: '" + server.url() + "'");

    node.api().awaitError(log, "it answers as \"type: rfc6962\"");
    Cli probe = node.cli("check-config", "--probe");
    assertThat(probe.code()).isEqualTo(1);
    assertThat(probe.out()).containsPattern("ct.example +static-ct +- +GET .*type: rfc6962");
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
