package dev.onlooker.node.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.LogServer;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.http.HttpServerRequest;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** A CT log in memory, which answers both RFC 6962's requests and static CT's. */
final class CtLog {
  final MemoryTree tree = new MemoryTree();
  final AtomicInteger polls = new AtomicInteger();
  volatile String origin;
  private final KeyPair keys;
  private final Clock clock;

  /** The time in its heads, once it has stopped signing new ones. */
  private volatile Instant frozenAt;

  /** Each poll gets the next of these answers in place of the head. With none, the log is well. */
  volatile List<Integer> statuses = List.of();

  CtLog(String origin, Clock clock) {
    this.origin = origin;
    this.clock = clock;
    try {
      var generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(new ECGenParameterSpec("secp256r1"));
      keys = generator.generateKeyPair();
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
    grow(3);
  }

  private CtLog(CtLog trunk) {
    origin = trunk.origin;
    clock = trunk.clock;
    keys = trunk.keys;
  }

  /** Another history of this size, under the same key. */
  CtLog fork(int size) {
    var fork = new CtLog(this);
    IntStream.range(0, size).forEach(i -> fork.tree.append(Hash.leaf(new byte[] {(byte) i})));
    return fork;
  }

  String key() {
    return Bytes.of(keys.getPublic().getEncoded()).base64();
  }

  void grow(int count) {
    for (int i = 0; i < count && frozenAt == null; i++) {
      tree.append(Hash.leaf((origin + tree.size()).getBytes(UTF_8)));
    }
  }

  /** Stops growing and signing, and returns the state that a list then gives it. */
  ObjectNode freeze() {
    frozenAt = Objects.requireNonNullElse(frozenAt, clock.instant());
    TreeState last = tree.stateAt(tree.size());
    ObjectNode state = Json.object();
    state
        .putObject("readonly")
        .putObject("final_tree_head")
        .put("tree_size", last.size())
        .put("sha256_root_hash", last.root().base64());
    return state;
  }

  /** Its entry in a list, under {@code logs}. */
  ObjectNode entry(String url) {
    return Json.object().put("key", key()).put("url", url);
  }

  /** The same under {@code tiled_logs}. */
  ObjectNode tiledEntry(String url) {
    return Json.object()
        .put("key", key())
        .put("submission_url", "https://" + origin + "/")
        .put("monitoring_url", url);
  }

  static String list(ObjectNode... entries) {
    ObjectNode list = Json.object();
    ObjectNode operator = list.putArray("operators").addObject();
    for (ObjectNode entry : entries) {
      operator.withArray(entry.has("url") ? "logs" : "tiled_logs").add(entry);
    }
    return list.toString();
  }

  void answer(String path, HttpServerRequest request) throws Exception {
    boolean isPoll = path.equals("checkpoint") || path.equals("ct/v1/get-sth");
    int count = isPoll ? polls.incrementAndGet() : polls.get();
    List<Integer> faults = statuses;
    Optional<byte[]> body = faults.isEmpty() ? body(path, request) : Optional.empty();
    int status =
        faults.isEmpty() ? body.isPresent() ? 200 : 404 : faults.get(count % faults.size());
    LogServer.reply(request, status, body.orElse(new byte[0]));
  }

  private Optional<byte[]> body(String path, HttpServerRequest request) throws Exception {
    TreeState state = tree.stateAt(tree.size());
    long time = Objects.requireNonNullElse(frozenAt, clock.instant()).toEpochMilli();
    ObjectNode json = Json.object();
    switch (path) {
      case "checkpoint" -> {
        NoteKey key = NoteKey.parse(key()).forCt(origin);
        return Optional.of(
            CtSignatures.toNote(origin, key, state, time, sign(state, time)).bytes().toArray());
      }
      case "ct/v1/get-sth" ->
          json.put("tree_size", state.size())
              .put("timestamp", time)
              .put("sha256_root_hash", state.root().base64())
              .put("tree_head_signature", sign(state, time).base64());
      case "ct/v1/get-sth-consistency" ->
          tree.consistencyProof(
                  Long.parseLong(request.getParam("first")),
                  Long.parseLong(request.getParam("second")))
              .forEach(hash -> json.withArray("consistency").add(hash.base64()));
      default -> {
        return Tile.parse(Tile.STANDARD_HEIGHT, path.replaceFirst("^tile/", ""))
            .flatMap(tree::tile);
      }
    }
    return Optional.of(json.toString().getBytes(UTF_8));
  }

  /** RFC 6962, 3.5. */
  private Bytes sign(TreeState state, long time) throws GeneralSecurityException {
    byte[] signature =
        signBytes(
            ByteBuffer.allocate(50)
                .putShort((short) 1)
                .putLong(time)
                .putLong(state.size())
                .put(state.root().toArray())
                .array());
    return Bytes.of(
        ByteBuffer.allocate(4 + signature.length)
            .put(new byte[] {4, 3})
            .putShort((short) signature.length)
            .put(signature)
            .array());
  }

  byte[] signBytes(byte[] message) throws GeneralSecurityException {
    var signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(keys.getPrivate());
    signer.update(message);
    return signer.sign();
  }
}
