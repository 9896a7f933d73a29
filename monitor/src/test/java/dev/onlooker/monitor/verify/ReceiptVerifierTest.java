package dev.onlooker.monitor.verify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.verify.ReceiptVerdict.Compared;
import dev.onlooker.monitor.verify.ReceiptVerdict.Included;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.Genesis;
import dev.onlooker.witness.agtp.Statement;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class ReceiptVerifierTest {
  private static final Vertx VERTX = Vertx.vertx();
  private static final Fetcher HTTP =
      new Fetcher(VERTX, new FetchSettings("test", Duration.ofSeconds(30)));

  private final AgtpLog log = new AgtpLog(SigningKey.generate(), 5);
  private final AgtpLog fork = new AgtpLog(log.key, 5);
  private final NoteKey logKey = NoteKey.unnamed(log.key.publicKey());
  private final SigningKey witness = SigningKey.generate();
  private final TrustedKeys withWitness =
      TrustedKeys.of(List.of(logKey), List.of(NoteKey.forWitness("w", witness.publicKey())));

  @AfterAll
  static void close() {
    VERTX.close().await();
  }

  private ReceiptVerifier verifier() {
    return new ReceiptVerifier(TrustedKeys.of(List.of(logKey), List.of()));
  }

  private byte[] countersigned(Bytes head) {
    return CountersignedHead.encode(
            head, List.of(CountersignedHead.countersign(head, "log", "w", witness, AgtpLog.NOON)))
        .toArray();
  }

  private ReceiptVerifier under(Bytes head) throws Exception {
    return new ReceiptVerifier(withWitness)
        .under(HeadVerifier.forLogs(withWitness).verify(countersigned(head)));
  }

  private ReceiptVerdict verifyLogged(byte[] statement) throws Exception {
    return verifier()
        .statement(statement)
        .issuer(AgtpLog.ISSUER)
        .verify(log.receipt(log.append(statement)));
  }

  private static URI serve(Handler<HttpServerRequest> server) {
    int port =
        VERTX.createHttpServer().requestHandler(server).listen(0, "127.0.0.1").await().actualPort();
    return URI.create("http://127.0.0.1:" + port);
  }

  @Test
  void saysWhatWasCheckedOfAReceiptAndItsStatement() throws Exception {
    var bare = (Included) verifier().verify(log.receipt(2));
    assertThat(bare.isVerified()).isTrue();
    assertThat(bare.receipt().position()).isEqualTo(2);
    assertThat(bare.head().state()).isEqualTo(log.tree.stateAt(5));
    assertThat(bare.statement()).isEmpty();

    ReceiptVerifier verifier = verifier().statement(log.statements.get(2));
    assertThat(((Included) verifier.verify(log.receipt(2))).issuerChecked()).isFalse();
    var whole = (Included) verifier.issuer(AgtpLog.ISSUER).verify(log.receipt(2));
    assertThat(whole.issuerChecked()).isTrue();
    assertThat(whole.statement().map(Statement::issuer)).contains(AgtpLog.ISSUER);
    assertThatThrownBy(() -> verifier.verify(log.receipt(1)))
        .hasMessageContaining("for another statement");
  }

  @Test
  void needsTheLogsKey() {
    assertThatThrownBy(() -> verifier().verify(new AgtpLog(SigningKey.generate(), 1).receipt(0)))
        .isInstanceOf(BadSignatureException.class);
    assertThatThrownBy(
            () -> new ReceiptVerifier(TrustedKeys.of(List.of(), List.of())).verify(log.receipt(0)))
        .isInstanceOf(UnknownLogException.class);
  }

  @Test
  void noChangedBitOfAReceiptGoesUnnoticed() {
    byte[] receipt = log.receipt(3);
    for (int i = 0; i < receipt.length; i++) {
      byte[] changed = receipt.clone();
      changed[i] ^= (byte) (1 << (i % 8));
      assertThatThrownBy(() -> verifier().verify(changed))
          .isInstanceOfAny(MalformedException.class, BadSignatureException.class);
    }
  }

  @Test
  void aSignedReceiptThatIsFalseIsRefusedByName() {
    byte[] strangersHead = new AgtpLog(SigningKey.generate(), 5).head(5).toArray();
    Map<String, BiConsumer<Map<Object, Object>, Map<Object, Object>>> spoilers =
        Map.of(
            "content type", (headers, payload) -> headers.put(3, "application/cbor"),
            "no key identifier", (headers, payload) -> headers.remove(4),
            "RFC9162_SHA256",
                (headers, payload) -> headers.put("verifiable-data-structure", "OTHER"),
            "its proof another", (headers, payload) -> payload.put("leaf-index", 1),
            "its head has size 5", (headers, payload) -> payload.put("tree-size", 4),
            "does not lead", (headers, payload) -> headers.put("agtp-statement-hash", new byte[32]),
            "head's signature",
                (headers, payload) -> headers.put("agtp-signed-tree-head", strangersHead));
    spoilers.forEach(
        (why, spoil) ->
            assertThatThrownBy(() -> verifier().verify(log.receipt(2, spoil)))
                .hasMessageContaining(why));
  }

  @Test
  void eachAcceptanceCheckCanFail() throws Exception {
    assertThat(verifyLogged(log.suspension((headers, payload) -> {})).isVerified()).isTrue();
    Map<String, BiConsumer<Map<Object, Object>, Map<Object, Object>>> spoilers =
        Map.of(
            "issuer is", (headers, payload) -> headers.put("agtp-issuer", "https://other.example"),
            "subject", (headers, payload) -> headers.put("agtp-subject", new byte[31]),
            "not registered", (headers, payload) -> headers.put("agtp-event-type", "x-promoted"),
            "\"reason\"", (headers, payload) -> payload.put("reason", 1),
            "lifecycle-event", (headers, payload) -> payload.put("lifecycle-event", "other"),
            "claims position 99", (headers, payload) -> payload.put("log-position", 99),
            "not the hash of its Agent Genesis",
                (headers, payload) -> {
                  headers.put("agtp-event-type", "agent-genesis-issued");
                  payload.put("agent-genesis", new byte[] {1});
                });
    spoilers.forEach(
        (why, spoil) ->
            assertThatThrownBy(() -> verifyLogged(log.suspension(spoil)))
                .hasMessageContaining(why));
    assertThatThrownBy(() -> verifyLogged(new AgtpLog(SigningKey.generate(), 1).statements.get(0)))
        .hasMessageContaining("statement's signature");
    byte[] unsorted = HexFormat.of().parseHex("a2627a7a01616102");
    assertThatThrownBy(
            () ->
                verifyLogged(
                    log.cose(
                        AgtpLog.statementHeaders("agent-lifecycle-suspended", Hash.EMPTY_TREE),
                        unsorted)))
        .hasMessageContaining("not in deterministic CBOR");
  }

  @Test
  void findsOutThatALogsLeavesAreWholeStatements() throws Exception {
    assertThat(((Included) verifyLogged(log.genesis(new byte[] {1}))).wholeLeaf()).isEmpty();
    log.leafRule = Hash::leaf;
    byte[] statement = log.genesis(new byte[] {2});
    assertThat(((Included) verifyLogged(statement)).wholeLeaf()).contains(Hash.leaf(statement));
    assertThatThrownBy(() -> verifier().verify(log.receipt(6)))
        .hasMessageContaining("the statement is needed");
  }

  @Test
  void witnessesCountOnTheReceiptsOwnHeadOrOnOneThatExtendsIt() throws Exception {
    byte[] receipt = log.receipt(2);
    ReceiptVerdict unwitnessed = new ReceiptVerifier(withWitness).verify(receipt);
    assertThat(unwitnessed).isInstanceOf(Included.class);
    assertThat(unwitnessed.isVerified()).isFalse();
    byte[] enclosing =
        log.receipt(
            2,
            (headers, payload) -> headers.put("agtp-signed-tree-head", countersigned(log.head(5))));
    assertThat(new ReceiptVerifier(withWitness).verify(enclosing).isVerified()).isTrue();
    assertThat(under(log.head(5)).verify(receipt).isVerified()).isTrue();

    log.grow(4);
    assertThat(under(log.head(4)).verify(receipt))
        .isInstanceOf(ReceiptVerdict.WitnessedHeadTooOld.class);
    ReceiptVerifier later = under(log.head(9));
    assertThat(later.verify(receipt)).isInstanceOf(ReceiptVerdict.ProofNeeded.class);
    assertThat(later.verify(receipt, serve(log::serve), HTTP).isVerified()).isTrue();
    later.proofFrom((smaller, larger) -> log.tree.consistencyProof(smaller.size(), larger.size()));
    assertThat(later.verify(receipt).isVerified()).isTrue();
    later.proofFrom((smaller, larger) -> log.tree.consistencyProof(6, 9));
    assertThat(later.verify(receipt))
        .isInstanceOfSatisfying(
            ReceiptVerdict.BadProof.class,
            bad -> assertThat(bad.compared()).isEqualTo(Compared.WITNESSED_HEAD));
  }

  @Test
  void aSecondRootAtOneSizeIsASplitViewWhoseHeadIsStillHandedOver() throws Exception {
    var seen = new ArrayList<Head>();
    var split =
        (ReceiptVerdict.SplitView) under(fork.head(5)).onHead(seen::add).verify(log.receipt(2));
    assertThat(split.isVerified()).isFalse();
    assertThat(split.other().state()).isEqualTo(fork.tree.stateAt(5));
    assertThat(seen).map(Head::state).containsExactly(log.tree.stateAt(5));
  }

  @Test
  void comparesTheReceiptWithTheLogsCurrentHead() throws Exception {
    byte[] receipt = log.receipt(2);
    log.grow(4);
    var included = (Included) verifier().verify(receipt, serve(log::serve), HTTP);
    assertThat(included.current().map(Head::size)).contains(9L);

    URI forked = serve(fork::serve);
    assertThat(verifier().verify(receipt, forked, HTTP))
        .isInstanceOfSatisfying(
            ReceiptVerdict.SplitView.class,
            split -> assertThat(split.compared()).isEqualTo(Compared.CURRENT_HEAD));
    fork.grow(4);
    assertThat(verifier().verify(receipt, forked, HTTP))
        .isInstanceOf(ReceiptVerdict.BadProof.class);
    URI down = serve(request -> request.response().setStatusCode(404).end());
    assertThatThrownBy(() -> verifier().verify(receipt, down, HTTP))
        .isInstanceOf(FetchException.class);
  }

  @Test
  void acceptsACachedHeadThatIsOlderThanTheReceipts() throws Exception {
    URI cache =
        serve(
            request -> {
              if (request.path().endsWith("/sth")) {
                request.response().end(Buffer.buffer(log.head(3).toArray()));
              } else {
                log.serve(request);
              }
            });
    assertThat(verifier().verify(log.receipt(2), cache, HTTP).isVerified()).isTrue();
  }

  @Test
  void aGenesisIsTiedToItsReceiptByItsStatementOrByTheLogsSignature() throws Exception {
    ObjectNode json =
        Json.object().put("issuer", AgtpLog.ISSUER).put("log_uri", "https://localhost/log");
    byte[] statement = log.genesis(Json.canonical(json));
    int position = log.append(statement);
    ReceiptVerifier withStatement = verifier().statement(statement);
    assertThat(withStatement.verifyGenesis(genesis(json)))
        .isInstanceOf(ReceiptVerdict.NoReceipt.class);

    json.put("log_inclusion_proof", Bytes.of(log.receipt(position)).base64());
    assertThat(((Included) withStatement.verifyGenesis(genesis(json))).issuerChecked()).isTrue();
    assertThat(verifier().verifyGenesis(genesis(json)))
        .isInstanceOf(ReceiptVerdict.StatementNeeded.class);
    json.put("signature", Bytes.of(log.key.sign(Json.canonical(json))).base64());
    assertThat(verifier().verifyGenesis(genesis(json)).isVerified()).isTrue();

    assertThatThrownBy(() -> withStatement.verifyGenesis(genesis(json.put("name", "other"))))
        .hasMessageContaining("does not log this");
    assertThatThrownBy(
            () -> verifier().verifyGenesis(genesis(json.put("log_uri", "http://localhost")), HTTP))
        .hasMessageContaining("must be an https URL");
    assertThatThrownBy(() -> verifier().verifyGenesis(genesis(json.without("log_uri"))))
        .hasMessageContaining("no log_uri");
  }

  private static Genesis genesis(ObjectNode json) throws MalformedException {
    return Genesis.parse(Json.canonical(json));
  }

  @Test
  void aLifecycleStreamNeedsPossibleEventsAndCannotHaveWitnesses() throws Exception {
    String event = "cose:" + Bytes.of(log.suspension((headers, payload) -> {})).base64() + "\n";
    assertThat(verifier().verifyLifecycle(event).isVerified()).isTrue();
    assertThat(verifier().verifyLifecycle(event + event).flaw())
        .contains(LifecycleVerdict.Flaw.IMPOSSIBLE_TRANSITION);
    assertThat(verifier().verifyLifecycle("").flaw()).contains(LifecycleVerdict.Flaw.NO_EVENTS);
    assertThat(new ReceiptVerifier(withWitness).verifyLifecycle(event).flaw())
        .contains(LifecycleVerdict.Flaw.NOT_WITNESSED);
  }

  @Test
  void aHeadIsReportedToTheLogThatHasItsKey() throws Exception {
    Head head = ((Included) verifier().verify(log.receipt(2))).head();
    ObjectNode page = Json.object();
    ObjectNode listed = page.putArray("logs").addObject().put("origin", "log").put("type", "agtp");
    var posted = new ConcurrentHashMap<String, Bytes>();
    URI node =
        serve(
            request ->
                request
                    .body()
                    .onSuccess(
                        body -> {
                          posted.put(request.path(), Bytes.of(body.getBytes()));
                          request.response().end(page.toString());
                        }));
    listed.putArray("keys").add(NoteKey.unnamed(witness.publicKey()).toString());
    assertThatThrownBy(() -> HeadReporter.report(head, node, HTTP))
        .isInstanceOf(FetchException.class)
        .hasMessage("it follows no AGTP log with this key");
    listed.putArray("keys").add(logKey.toString());
    HeadReporter.report(head, node, HTTP);
    assertThat(posted).containsEntry("/v1/logs/" + Log.idOf("log") + "/heads", head.signed());
  }
}
