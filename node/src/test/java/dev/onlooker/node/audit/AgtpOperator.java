package dev.onlooker.node.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.upokecenter.cbor.CBORObject;
import dev.onlooker.node.LogServer;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.http.HttpServerRequest;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** An AGTP log's operator, made from another CBOR library and the JDK's signatures. */
public final class AgtpOperator {
  static final String ISSUER = "https://platform.example";

  final MemoryTree tree = new MemoryTree();
  final List<byte[]> statements = new ArrayList<>();
  Function<byte[], Hash> leafRule = statement -> Hash.leaf(Hash.sha256(statement).toArray());

  private final int algorithm;
  private final String signatureName;
  private final KeyPair pair;

  public AgtpOperator(String name) throws GeneralSecurityException {
    algorithm = Map.of("EdDSA", -8, "ES256", -7, "ES384", -35, "ES512", -36).get(name);
    signatureName =
        algorithm == -8 ? "Ed25519" : "SHA" + name.substring(2) + "withECDSAinP1363Format";
    KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm == -8 ? "Ed25519" : "EC");
    if (algorithm != -8) {
      generator.initialize(
          new ECGenParameterSpec("secp" + name.substring(2).replace("512", "521") + "r1"));
    }
    pair = generator.generateKeyPair();
  }

  String key() {
    return Base64.getEncoder().encodeToString(pair.getPublic().getEncoded());
  }

  byte[] sign(byte[] message) {
    try {
      Signature signer = Signature.getInstance(signatureName);
      signer.initSign(pair.getPrivate());
      signer.update(message);
      return signer.sign();
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  /** This library sorts a map's keys as deterministic CBOR does. */
  byte[] cose(CBORObject headers, byte[] payload) {
    byte[] protect = headers.Set(1, algorithm).EncodeToBytes();
    byte[] signature =
        sign(
            CBORObject.NewArray()
                .Add("Signature1")
                .Add(protect)
                .Add(new byte[0])
                .Add(payload)
                .EncodeToBytes());
    return CBORObject.NewArray()
        .Add(protect)
        .Add(CBORObject.NewMap())
        .Add(payload)
        .Add(signature)
        .WithTag(18)
        .EncodeToBytes();
  }

  private static CBORObject headers(String contentType) {
    return CBORObject.NewMap().Add(3, contentType).Add(4, new byte[] {1});
  }

  static CBORObject statementHeaders(String type, Hash subject) {
    return headers("application/agtp-log-statement+cbor")
        .Add("agtp-event-type", type)
        .Add("agtp-subject", subject.toArray())
        .Add("agtp-issuer", ISSUER)
        .Add("agtp-issued-at", "2026-05-01T12:00:00Z");
  }

  CBORObject payload() {
    return CBORObject.NewMap()
        .Add("log-position", tree.size())
        .Add("previous-tree-size", tree.size());
  }

  CBORObject change(String type, String before, String after) {
    return payload()
        .Add("lifecycle-event", type)
        .Add("reason", "a test")
        .Add("previous-state", before)
        .Add("new-state", after);
  }

  public byte[] genesis(byte[] document) {
    return cose(
        statementHeaders("agent-genesis-issued", Hash.sha256(document)),
        payload().Add("agent-genesis", document).EncodeToBytes());
  }

  /** Returns its position. */
  public int append(byte[] statement) {
    statements.add(statement);
    tree.append(leafRule.apply(statement));
    return statements.size() - 1;
  }

  void grow(int count) {
    IntStream.range(0, count)
        .forEach(i -> append(genesis(UUID.randomUUID().toString().getBytes(UTF_8))));
  }

  byte[] head(TreeState state) {
    long now = System.currentTimeMillis();
    byte[] signed =
        ByteBuffer.allocate(51)
            .putLong(now)
            .putLong(state.size())
            .put((byte) 32)
            .put(state.root().toArray())
            .array();
    return CBORObject.NewMap()
        .Add("tree-size", state.size())
        .Add("root-hash", state.root().toArray())
        .Add("timestamp", now)
        .Add("signature", sign(signed))
        .EncodeToBytes();
  }

  public byte[] receipt(int position) {
    return receipt(position, (headers, payload) -> {});
  }

  byte[] receipt(int position, BiConsumer<CBORObject, CBORObject> spoil) {
    CBORObject headers =
        headers("application/scitt-receipt+cose")
            .Add("verifiable-data-structure", "RFC9162_SHA256")
            .Add("agtp-statement-position", position)
            .Add("agtp-statement-hash", Hash.sha256(statements.get(position)).toArray())
            .Add("agtp-signed-tree-head", head(tree.stateAt(tree.size())));
    CBORObject payload =
        CBORObject.NewMap()
            .Add("tree-size", tree.size())
            .Add("leaf-index", position)
            .Add("audit-path", path(tree.inclusionProof(position, tree.size())));
    spoil.accept(headers, payload);
    return cose(headers, payload.EncodeToBytes());
  }

  static CBORObject path(List<Hash> proof) {
    CBORObject path = CBORObject.NewArray();
    proof.forEach(hash -> path.Add(hash.toArray()));
    return path;
  }

  /** Answers the requests of the draft's section 8. */
  boolean serve(HttpServerRequest request) {
    String path = request.path();
    Function<String, Long> number = name -> Long.parseLong(request.getParam(name));
    Optional<byte[]> body;
    if (path.endsWith("/sth")) {
      body = Optional.of(head(tree.stateAt(tree.size())));
    } else if (path.endsWith("/consistency")) {
      body =
          Optional.of(
              path(tree.consistencyProof(
                      number.apply("first-tree-size"), number.apply("second-tree-size")))
                  .EncodeToBytes());
    } else if (path.endsWith("/inclusion")) {
      body =
          Optional.of(
              path(tree.inclusionProof(number.apply("leaf-index"), number.apply("tree-size")))
                  .EncodeToBytes());
    } else {
      body =
          IntStream.range(0, statements.size())
              .filter(i -> path.endsWith(Hash.sha256(statements.get(i)).hex()))
              .mapToObj(this::receipt)
              .findAny();
    }
    return LogServer.reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
  }
}
