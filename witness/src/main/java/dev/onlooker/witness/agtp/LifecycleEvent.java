package dev.onlooker.witness.agtp;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One line of a lifecycle stream, with its signature checked.
 *
 * @param auditId the SHA-256 of its envelope
 * @param before the state that it says the agent was in; empty if it does not say
 * @param after the same for the new state
 */
record LifecycleEvent(Hash auditId, String agent, String type, String before, String after) {
  private static final String WHAT = "the event";
  private static final Map<String, Algorithm> JWS_ALGORITHMS =
      Map.of(
          "EdDSA",
          Algorithm.ED25519,
          "Ed25519",
          Algorithm.ED25519,
          "ES256",
          Algorithm.P256,
          "ES384",
          Algorithm.P384,
          "ES512",
          Algorithm.P521);

  /** The reference server writes a JWS with no prefix. */
  static LifecycleEvent open(String line, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    return line.startsWith("cose:")
        ? fromCose(Bytes.fromAnyBase64(line.substring("cose:".length()), WHAT).toArray(), keys)
        : fromJws(line.replaceFirst("^jws:", ""), keys);
  }

  private static LifecycleEvent fromCose(byte[] encoded, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    CoseSign1 message = CoseSign1.decode(encoded, WHAT);
    message.requireSignedBy(keys, WHAT);
    CborFields headers = message.headers();
    if (!headers.has(Statement.EVENT_TYPE)) {
      // The reference server signs the same JSON as for a JWS.
      return fromJson(Hash.sha256(encoded), json(message.payload()));
    }
    CborFields payload = CborFields.decode(message.payload().toArray(), "the event's payload");
    return new LifecycleEvent(
        Hash.sha256(encoded),
        Hash.of(headers.bytes(Statement.SUBJECT), "the event's subject").hex(),
        headers.text(Statement.EVENT_TYPE),
        payload.has("previous-state") ? payload.text("previous-state") : "",
        payload.has("new-state") ? payload.text("new-state") : "");
  }

  private static LifecycleEvent fromJws(String compact, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    String[] parts = compact.split("\\.", -1);
    if (parts.length != 3) {
      throw new MalformedException("it is neither a jws: nor a cose: line");
    }
    ObjectNode header = json(Bytes.fromAnyBase64(parts[0], "its header"));
    if (header.has("crit")) {
      throw new MalformedException("the JWS has critical headers, which are not supported");
    }
    Algorithm algorithm = JWS_ALGORITHMS.get(header.path("alg").asText());
    byte[] signed = (parts[0] + "." + parts[1]).getBytes(UTF_8);
    byte[] signature = Bytes.fromAnyBase64(parts[2], "its signature").toArray();
    if (keys.stream()
        .noneMatch(key -> key.algorithm() == algorithm && key.verify(signed, signature))) {
      throw new BadSignatureException("the event's signature does not verify under the log's key");
    }
    return fromJson(
        Hash.sha256(compact.getBytes(UTF_8)), json(Bytes.fromAnyBase64(parts[1], "its payload")));
  }

  private static ObjectNode json(Bytes bytes) throws MalformedException {
    return Json.parse(Text.utf8(bytes.toArray(), WHAT));
  }

  private static LifecycleEvent fromJson(Hash auditId, ObjectNode claims)
      throws MalformedException {
    var event =
        new LifecycleEvent(
            auditId,
            claim(claims, "agtp-subject", "subject", "agent-id").toLowerCase(Locale.ROOT),
            claim(claims, "agtp-event-type", "event-type", "lifecycle-event"),
            claim(claims, "previous-state", "previous-status"),
            claim(claims, "new-state", "new-status"));
    if (event.agent.isEmpty() || event.type.isEmpty()) {
      throw new MalformedException("the event names no subject, or no event type");
    }
    return event;
  }

  /**
   * The draft names no claims for a JWS, so these are its statements' and the reference server's.
   */
  private static String claim(ObjectNode claims, String... names) {
    return Stream.of(claims, claims.path("payload"), claims.path("extra"))
        .flatMap(
            place ->
                Stream.of(names)
                    .flatMap(
                        name -> Stream.of(place.path(name), place.path(name.replace('-', '_')))))
        .filter(JsonNode::isTextual)
        .map(JsonNode::textValue)
        .findFirst()
        .orElse("");
  }
}
