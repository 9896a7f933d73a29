package dev.onlooker.node.audit;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.upokecenter.cbor.CBORObject;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReceiptTest {
  @TempDir Path temp;
  private AgtpOperator operator;

  @BeforeEach
  void create() throws Exception {
    operator = new AgtpOperator("EdDSA");
    operator.grow(5);
  }

  private Path file(byte[] content) throws IOException {
    return Files.write(Files.createTempFile(temp, "", ""), content);
  }

  private Cli verify(byte[] content, Object... more) throws IOException {
    return Cli.run(
        Stream.concat(
                Stream.of("verify", "receipt", file(content), "--key", operator.key()),
                Stream.of(more))
            .toArray());
  }

  private Cli verifyWithStatement(byte[] statement) throws IOException {
    return verify(
        operator.receipt(operator.append(statement)),
        "--statement",
        file(statement),
        "--issuer",
        AgtpOperator.ISSUER);
  }

  private static void refused(Cli result, String why) {
    assertThat(result.out()).startsWith("NOT VERIFIED").contains(why);
    assertThat(result.code()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"EdDSA", "ES256", "ES384", "ES512"})
  void verifiesAReceiptAndItsStatementUnderEachAlgorithm(String algorithm) throws Exception {
    byte[] strangers = operator.receipt(0);
    operator = new AgtpOperator(algorithm);
    operator.grow(6);
    assertThat(verify(operator.receipt(2)).out())
        .startsWith("VERIFIED")
        .contains("position 2", "size 6", "statement itself was not checked");
    assertThat(verifyWithStatement(operator.genesis(new byte[] {1})).out())
        .startsWith("VERIFIED")
        .contains("all six");
    assertThat(
            verify(operator.receipt(1), "--statement", file(operator.statements.get(1)), "--json")
                .out())
        .contains("\"verified\" : true", "\"unchecked\" : [ \"issuer\" ]");
    refused(verify(strangers), "signature does not verify");
    refused(
        verify(operator.receipt(1), "--statement", file(operator.statements.get(2))),
        "for another statement");
  }

  @Test
  void aSplitViewAndAGenesisWithNoReceiptEachSayWhatToDoNext() throws Exception {
    Path other = file(operator.head(new TreeState(5, Hash.EMPTY_TREE)));
    refused(
        verify(operator.receipt(2), "--head", other),
        "SPLIT VIEW: the receipt's head and --head both have size 5, with different roots; show it"
            + " to a node with --report");
    byte[] genesis = Json.canonical(Json.object().put("log_uri", "https://localhost/log"));
    refused(
        verify(genesis, "--statement", file(operator.genesis(genesis)), "--offline"),
        "with --statement and without --offline, its log is asked");
  }

  @Test
  void readsTheFormsThatTheDraftLeavesOpenAndPastedText() throws Exception {
    assertThat(
            verify(
                    operator.receipt(
                        2,
                        (headers, payload) ->
                            headers.Set(
                                "agtp-signed-tree-head",
                                CBORObject.DecodeFromBytes(
                                    headers.get("agtp-signed-tree-head").GetByteString()))))
                .code())
        .isZero();
    assertThat(
            verify(
                    ("\uFEFF"
                            + Base64.getMimeEncoder().encodeToString(operator.receipt(2))
                            + "\r\n")
                        .getBytes(UTF_16LE))
                .code())
        .isZero();
    assertThat(verify(HexFormat.of().formatHex(operator.receipt(2)).getBytes(UTF_8)).code())
        .isZero();
    refused(verify(new byte[0]), "empty");

    operator.leafRule = Hash::leaf;
    assertThat(verifyWithStatement(operator.genesis(new byte[] {1})).out())
        .startsWith("VERIFIED")
        .contains("whole statements");
    refused(verify(operator.receipt(5)), "the statement is needed");
  }

  @Test
  void aPolicyNeedsItsQuorumOnAHeadThatExtendsTheReceipts() throws Exception {
    try (var server = new LogServer();
        var node = new TestNode(temp, "w");
        var absent = new TestNode(temp, "absent")) {
      byte[] receipt = operator.receipt(2);
      operator.grow(4);
      server.fault = (path, request) -> operator.serve(request);
      Api api =
          node.start(
              "logs: [{ origin: log, type: agtp, url: '%s', key: '%s' }]"
                  .formatted(server.url(), operator.key()));
      Api.eventually(
          () ->
              assertThat(api.get("/v1/logs/" + Log.idOf("log") + "/sth").status()).isEqualTo(200));
      Path head = file(api.get("/v1/logs/" + Log.idOf("log") + "/sth").body().toArray());
      String witnesses = "witness w %s\nwitness absent %s\n".formatted(node.key, absent.key);
      Path policy = file((witnesses + "quorum w\n").getBytes(UTF_8));

      refused(verify(receipt, "--policy", policy), "quorum is not met; give a countersigned head");
      refused(verify(receipt, "--policy", policy, "--head", head), "needs the proof from size 5");
      assertThat(verify(receipt, "--policy", policy, "--head", head, "--url", server.url()).out())
          .startsWith("VERIFIED")
          .contains("cosigned by w");
      assertThat(verify(operator.receipt(2), "--policy", policy, "--head", head).code()).isZero();
      Function<Integer, byte[]> proofFrom =
          size -> AgtpOperator.path(operator.tree.consistencyProof(size, 9)).EncodeToBytes();
      assertThat(
              verify(
                      receipt,
                      "--policy",
                      policy,
                      "--head",
                      head,
                      "--consistency",
                      file(proofFrom.apply(5)))
                  .code())
          .isZero();
      refused(
          verify(
              receipt,
              "--policy",
              policy,
              "--head",
              head,
              "--consistency",
              file(proofFrom.apply(6))),
          "does not link");
      refused(
          verify(
              operator.receipt(2),
              "--policy",
              file((witnesses + "group both all w absent\nquorum both\n").getBytes(UTF_8)),
              "--head",
              head),
          "missing: absent");
      operator.grow(1);
      refused(verify(operator.receipt(9), "--policy", policy, "--head", head), "get a newer one");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPrivateViewComesToLightWhenItsReceiptIsReported(boolean byCommand) throws Exception {
    try (var server = new LogServer();
        var node = new TestNode(temp, "w")) {
      var log = new Log("log", HeadFormat.AGTP, List.of(NoteKey.parse(operator.key())));
      MemoryTree hidden = operator.tree.prefix(5);
      byte[] secret = operator.genesis(new byte[] {7});
      hidden.append(operator.leafRule.apply(secret));
      operator.grow(4);
      byte[] receipt =
          operator.receipt(
              5,
              (headers, payload) -> {
                headers.Set("agtp-statement-hash", Hash.sha256(secret).toArray())
                    .Set("agtp-signed-tree-head", operator.head(hidden.stateAt(6)));
                payload.Set("tree-size", 6)
                    .Set("audit-path", AgtpOperator.path(hidden.inclusionProof(5, 6)));
              });
      server.fault = (path, request) -> operator.serve(request);
      Api api =
          node.start(
              "logs: [{ origin: log, type: agtp, url: '%s', key: '%s' }]"
                  .formatted(server.url(), operator.key()));
      api.awaitSize(log, 9);
      if (byCommand) {
        assertThat(verify(receipt, "--report", node.url()).out())
            .startsWith("VERIFIED")
            .contains("is reported");
      } else {
        assertThat(api.post("/v1/logs/" + log.id() + "/heads", receipt).join().status())
            .isEqualTo(202);
      }
      assertThat(api.awaitSplitView(log).smaller().head().size()).isEqualTo(6);
    }
  }

  @Test
  void aWatchedStatementAlertsWhileTheLogWillNotProveIt() throws Exception {
    try (var server = new LogServer();
        var node = new TestNode(temp, "w")) {
      operator.leafRule = Hash::leaf;
      operator.grow(1);
      List<String> hashes =
          operator.statements.stream().map(statement -> Hash.sha256(statement).hex()).toList();
      Files.writeString(
          temp.resolve("watch.txt"),
          "\uFEFF# agents\r\n\r\n "
              + String.join("\r\n", hashes)
              + ":"
              + Hash.leaf(operator.statements.get(5)).hex());
      server.fault = (path, request) -> operator.serve(request);
      Api api =
          node.start(
              "logs: [{ origin: log, type: agtp, url: '%s', key: '%s', poll: 20ms, grace: 1ms, watch: ../watch.txt }]"
                  .formatted(server.url(), operator.key()));
      Api.eventually(
          () ->
              assertThat(server.requests)
                  .filteredOn(path -> path.contains("leaf-index=5"))
                  .hasSizeGreaterThan(1));
      assertThat(api.alerts()).isEmpty();

      server.fault =
          (path, request) ->
              path.contains("leaf-index=4")
                  ? LogServer.reply(request, 200, new byte[] {(byte) 0x80})
                  : operator.serve(request);
      assertThat(api.awaitAlerts("statement-unprovable fired").path("recentErrors").toString())
          .contains(hashes.get(4), "does not put it under");
      server.fault = (path, request) -> operator.serve(request);
      api.awaitAlerts("statement-unprovable resolved");
    }
  }

  @Test
  void followsAGenesisToItsLogOverHttpsOnly() throws Exception {
    Vertx vertx = Node.newVertx();
    try (var processes = new Processes(temp)) {
      processes.certificate("log", "ec");
      int port =
          vertx
              .createHttpServer(
                  new HttpServerOptions()
                      .setSsl(true)
                      .setKeyCertOptions(
                          new PemKeyCertOptions()
                              .setCertPath(temp + "/log.pem")
                              .setKeyPath(temp + "/log-key.pem")))
              .exceptionHandler(e -> {})
              .requestHandler(operator::serve)
              .listen(0, "127.0.0.1")
              .await()
              .actualPort();
      ObjectNode genesis =
          Json.object()
              .put("name", "agënt")
              .put("issuer", AgtpOperator.ISSUER)
              .put("log_uri", "https://localhost:" + port + "/log");
      Path statement =
          file(operator.genesis(CBORObject.FromJSONString(genesis.toString()).EncodeToBytes()));
      int position = operator.append(Files.readAllBytes(statement));
      Function<ObjectNode, byte[]> saved = json -> Json.pretty(json).getBytes(UTF_8);
      Path ca = temp.resolve("log.pem");
      assertThat(verify(saved.apply(genesis), "--statement", statement, "--ca-file", ca).out())
          .startsWith("VERIFIED")
          .contains("all six");

      genesis.put("log_inclusion_proof", Bytes.of(operator.receipt(position)).base64());
      refused(verify(saved.apply(genesis), "--ca-file", ca), "nothing ties it to a receipt");
      genesis.put("signature", Bytes.of(operator.sign(Json.canonical(genesis))).base64());
      operator.grow(3);
      assertThat(verify(saved.apply(genesis), "--ca-file", ca).out())
          .startsWith("VERIFIED")
          .contains("consistent with the log's current head");
      assertThat(verify(saved.apply(genesis), "--statement", statement, "--offline").code())
          .isZero();
      refused(verify(saved.apply(genesis)), "--offline");
    } finally {
      vertx.close().await();
    }
  }
}
