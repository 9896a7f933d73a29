package dev.onlooker.monitor.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** An AGTP log that signs whatever a test asks of it, true or false. */
final class AgtpLog {
  static final String ISSUER = "https://platform.example";
  static final Instant NOON = Instant.parse("2026-05-01T12:00:00Z");

  final SigningKey key;
  final MemoryTree tree = new MemoryTree();
  final List<byte[]> statements = new ArrayList<>();
  Function<byte[], Hash> leafRule = statement -> Hash.leaf(Hash.sha256(statement).toArray());

  AgtpLog(SigningKey key, int size) {
    this.key = key;
    grow(size);
  }

  /** Deterministic CBOR, of the few types that AGTP uses. */
  static byte[] cbor(Object value) {
    if (value instanceof Number number) {
      long n = number.longValue();
      return n < 0 ? prefix(1, -1 - n) : prefix(0, n);
    }
    if (value instanceof byte[] bytes) {
      return Bytes.concat(prefix(2, bytes.length), bytes);
    }
    if (value instanceof String text) {
      return Bytes.concat(prefix(3, text.getBytes(UTF_8).length), text.getBytes(UTF_8));
    }
    var out = new ByteArrayOutputStream();
    if (value instanceof List<?> list) {
      out.writeBytes(prefix(4, list.size()));
      list.forEach(item -> out.writeBytes(cbor(item)));
    } else {
      var sorted = new TreeMap<byte[], Object>(Arrays::compareUnsigned);
      ((Map<?, ?>) value).forEach((name, item) -> sorted.put(cbor(name), item));
      out.writeBytes(prefix(5, sorted.size()));
      sorted.forEach((name, item) -> out.writeBytes(Bytes.concat(name, cbor(item))));
    }
    return out.toByteArray();
  }

  private static byte[] prefix(int type, long n) {
    int major = type << 5;
    if (n < 24) {
      return new byte[] {(byte) (major + n)};
    }
    return n < 256
        ? new byte[] {(byte) (major + 24), (byte) n}
        : new byte[] {(byte) (major + 25), (byte) (n >> 8), (byte) n};
  }

  byte[] cose(Map<Object, Object> headers, byte[] payload) {
    byte[] protect = cbor(headers);
    byte[] signature = key.sign(cbor(List.of("Signature1", protect, new byte[0], payload)));
    return Bytes.concat(prefix(6, 18), cbor(List.of(protect, Map.of(), payload, signature)));
  }

  private static Map<Object, Object> headers(String contentType) {
    return new HashMap<>(Map.of(1, -8, 3, contentType, 4, new byte[] {1}));
  }

  static Map<Object, Object> statementHeaders(String type, Hash subject) {
    Map<Object, Object> headers = headers("application/agtp-log-statement+cbor");
    headers.put("agtp-event-type", type);
    headers.put("agtp-subject", subject.toArray());
    headers.put("agtp-issuer", ISSUER);
    headers.put("agtp-issued-at", NOON.toString());
    return headers;
  }

  /** The next statement, which suspends an agent. {@code spoil} gets its headers and payload. */
  byte[] suspension(BiConsumer<Map<Object, Object>, Map<Object, Object>> spoil) {
    String type = "agent-lifecycle-suspended";
    Map<Object, Object> headers = statementHeaders(type, Hash.EMPTY_TREE);
    Map<Object, Object> payload = position();
    payload.put("lifecycle-event", type);
    payload.put("reason", "a test");
    payload.put("previous-state", "active");
    payload.put("new-state", "suspended");
    spoil.accept(headers, payload);
    return cose(headers, cbor(payload));
  }

  /** The next statement, which logs an Agent Genesis. */
  byte[] genesis(byte[] document) {
    Map<Object, Object> payload = position();
    payload.put("agent-genesis", document);
    return cose(statementHeaders("agent-genesis-issued", Hash.sha256(document)), cbor(payload));
  }

  private Map<Object, Object> position() {
    return new HashMap<>(Map.of("log-position", tree.size(), "previous-tree-size", tree.size()));
  }

  /** Returns its position. */
  int append(byte[] statement) {
    statements.add(statement);
    tree.append(leafRule.apply(statement));
    return statements.size() - 1;
  }

  void grow(int count) {
    IntStream.range(0, count)
        .forEach(i -> append(genesis(UUID.randomUUID().toString().getBytes(UTF_8))));
  }

  Bytes head(long size) {
    return new SignedTreeHead(tree.stateAt(size), NOON).sign(key);
  }

  byte[] receipt(int position) {
    return receipt(position, (headers, payload) -> {});
  }

  byte[] receipt(int position, BiConsumer<Map<Object, Object>, Map<Object, Object>> spoil) {
    Map<Object, Object> headers = headers("application/scitt-receipt+cose");
    headers.put("verifiable-data-structure", "RFC9162_SHA256");
    headers.put("agtp-statement-position", position);
    headers.put("agtp-statement-hash", Hash.sha256(statements.get(position)).toArray());
    headers.put("agtp-signed-tree-head", head(tree.size()).toArray());
    var payload = new HashMap<Object, Object>();
    payload.put("tree-size", tree.size());
    payload.put("leaf-index", position);
    payload.put(
        "audit-path",
        tree.inclusionProof(position, tree.size()).stream().map(Hash::toArray).toList());
    spoil.accept(headers, payload);
    return cose(headers, cbor(payload));
  }

  /** Answers with its head, or a consistency proof. */
  void serve(HttpServerRequest request) {
    byte[] body =
        request.path().endsWith("/sth")
            ? head(tree.size()).toArray()
            : AgtpProofs.encodeConsistency(
                tree.consistencyProof(
                    Long.parseLong(request.getParam("first-tree-size")),
                    Long.parseLong(request.getParam("second-tree-size"))));
    request.response().end(Buffer.buffer(body));
  }
}
