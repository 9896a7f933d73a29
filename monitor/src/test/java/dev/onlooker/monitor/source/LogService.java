package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** A log as one kind of service would show it, written from that service's specification. */
final class LogService implements Handler<HttpServerRequest> {
  private static final long TIMESTAMP = 1234;

  /** An RSA key is slow to make. */
  private static final Map<String, KeyPair> CT_KEYS = new HashMap<>();

  final Log log;
  final List<String> requests = new CopyOnWriteArrayList<>();

  /** The head that it signs. */
  volatile TreeState head = TreeState.EMPTY;

  /** The tree that its proofs and tiles come from. */
  volatile MemoryTree tree = new MemoryTree();

  /** Whether it has RFC 6962's optional {@code get-entry-and-proof}. */
  volatile boolean provesByIndex = true;

  private final SourceType type;
  private final SigningKey key = SigningKey.generate();
  private final KeyPair ctKey;

  LogService(SourceType type) throws GeneralSecurityException, MalformedException {
    this(type, "EC");
  }

  LogService(SourceType type, String ctAlgorithm)
      throws GeneralSecurityException, MalformedException {
    this.type = type;
    boolean ct = type == SourceType.STATIC_CT || type == SourceType.RFC6962;
    ctKey = ct ? ctKey(ctAlgorithm) : null;
    String origin = type == SourceType.REKOR_V1 ? "log.example - 42" : "log.example";
    NoteKey trusted =
        ct
            ? NoteKey.unnamed(PublicKey.fromSpki(ctKey.getPublic().getEncoded()))
            : NoteKey.forLog("log.example", key.publicKey());
    log = new Log(origin, type.format(), List.of(type.adapt(trusted, origin)));
  }

  private static KeyPair ctKey(String algorithm) throws GeneralSecurityException {
    if (!CT_KEYS.containsKey(algorithm)) {
      var generator = KeyPairGenerator.getInstance(algorithm);
      generator.initialize(algorithm.equals("RSA") ? 2048 : 256);
      CT_KEYS.put(algorithm, generator.generateKeyPair());
    }
    return CT_KEYS.get(algorithm);
  }

  /** A tree whose leaves from {@code forkedAt} on are not the honest log's. */
  static MemoryTree tree(int forkedAt, int size) {
    var tree = new MemoryTree();
    for (int i = 0; i < size; i++) {
      tree.append(Hash.leaf(((i < forkedAt ? "entry " : "forked ") + i).getBytes(UTF_8)));
    }
    return tree;
  }

  void show(MemoryTree shown, long size) {
    tree = shown;
    head = shown.stateAt(size);
  }

  @Override
  public void handle(HttpServerRequest request) {
    requests.add(request.uri().substring(1));
    try {
      Optional<byte[]> body = answer(request.path().substring(1), request);
      Loopback.reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
    } catch (GeneralSecurityException | IndexOutOfBoundsException e) {
      Loopback.reply(request, 400, "second size too large");
    }
  }

  private Optional<byte[]> answer(String path, HttpServerRequest request)
      throws GeneralSecurityException {
    Function<String, Long> query = name -> Long.parseLong(request.getParam(name));
    if (path.startsWith("tile/") && (type == SourceType.TILES || type == SourceType.STATIC_CT)) {
      return Tile.parse(Tile.STANDARD_HEIGHT, path.substring("tile/".length())).flatMap(tree::tile);
    }
    return switch (type.id() + " " + path) {
      case "tiles checkpoint" -> Optional.of(signedHead());
      case "static-ct checkpoint" -> Optional.of(staticCtCheckpoint());
      case "agtp sth" -> Optional.of(signedHead());
      case "agtp proofs/consistency" ->
          Optional.of(
              AgtpProofs.encodeConsistency(
                  tree.consistencyProof(
                      query.apply("first-tree-size"), query.apply("second-tree-size"))));
      case "agtp proofs/inclusion" ->
          Optional.of(
              AgtpProofs.encodeInclusion(
                  tree.inclusionProof(query.apply("leaf-index"), query.apply("tree-size"))));
      case "rfc6962 ct/v1/get-sth" ->
          json(
              Json.object()
                  .put("tree_size", head.size())
                  .put("timestamp", TIMESTAMP)
                  .put("sha256_root_hash", head.root().base64())
                  .put("tree_head_signature", digitallySigned()));
      case "rfc6962 ct/v1/get-sth-consistency" ->
          proof(
              "consistency",
              tree.consistencyProof(query.apply("first"), query.apply("second")),
              Hash::base64);
      case "rfc6962 ct/v1/get-entry-and-proof" ->
          proof(
                  "audit_path",
                  tree.inclusionProof(query.apply("leaf_index"), query.apply("tree_size")),
                  Hash::base64)
              .filter(proof -> provesByIndex);
      case "rekor-v1 api/v1/log" -> json(rekorShards());
      case "rekor-v1 api/v1/log/proof" ->
          proof(
                  "hashes",
                  tree.consistencyProof(query.apply("firstSize"), query.apply("lastSize")),
                  Hash::hex)
              .filter(proof -> "42".equals(request.getParam("treeID")));
      default -> Optional.empty();
    };
  }

  private byte[] signedHead() {
    Bytes signed =
        log.format() == HeadFormat.AGTP
            ? new SignedTreeHead(head, Instant.EPOCH).sign(key)
            : Note.sign(new Checkpoint(log.origin(), head).text(), "log.example", key).bytes();
    return signed.toArray();
  }

  /** Ours is a shard that is no longer the active one. */
  private ObjectNode rekorShards() {
    ObjectNode shards =
        Json.object().put("signedTreeHead", "log.example - 99\n0\n\n").put("treeID", "99");
    shards
        .putArray("inactiveShards")
        .addObject()
        .put("treeID", "42")
        .put("signedTreeHead", new String(signedHead(), UTF_8));
    return shards;
  }

  /** The head's signature, as RFC 6962, 3.5 says. */
  private byte[] digitallySigned() throws GeneralSecurityException {
    boolean rsa = ctKey.getPublic().getAlgorithm().equals("RSA");
    var signer = Signature.getInstance(rsa ? "SHA256withRSA" : "SHA256withECDSA");
    signer.initSign(ctKey.getPrivate());
    signer.update(
        ByteBuffer.allocate(50)
            .putShort((short) 1)
            .putLong(TIMESTAMP)
            .putLong(head.size())
            .put(head.root().toArray())
            .array());
    byte[] signature = signer.sign();
    return ByteBuffer.allocate(4 + signature.length)
        .put((byte) 4)
        .put((byte) (rsa ? 1 : 3))
        .putShort((short) signature.length)
        .put(signature)
        .array();
  }

  private byte[] staticCtCheckpoint() throws GeneralSecurityException {
    String origin = log.origin();
    byte[] id =
        Hash.sha256(
                (origin + "\n\5").getBytes(UTF_8),
                Hash.sha256(ctKey.getPublic().getEncoded()).toArray())
            .toArray();
    byte[] line =
        Bytes.concat(
            Arrays.copyOf(id, 4),
            ByteBuffer.allocate(8).putLong(TIMESTAMP).array(),
            digitallySigned());
    return "%s\n%d\n%s\n\n\u2014 %s %s\n"
        .formatted(origin, head.size(), head.root(), origin, Bytes.of(line))
        .getBytes(UTF_8);
  }

  private static Optional<byte[]> proof(String key, List<Hash> proof, Function<Hash, String> form) {
    ObjectNode answer = Json.object();
    proof.stream().map(form).forEach(answer.putArray(key)::add);
    return json(answer);
  }

  private static Optional<byte[]> json(ObjectNode answer) {
    return Optional.of(answer.toString().getBytes(UTF_8));
  }
}
