package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.List;

/**
 * Signs a node's own records, such as the steps of an alert, with its Ed25519 keys. A seal covers a
 * fixed first line and the record's canonical JSON, so it can never pass for a cosignature.
 */
@Internal
public final class Sealer {
  private static final byte[] CONTEXT = "onlooker-seal/1\n".getBytes(UTF_8);
  private static final String SEALS = "seals";

  private final String name;
  private final List<Cosigner.Key> keys;

  public Sealer(String name, List<Cosigner.Key> keys) {
    this.name = name;
    this.keys =
        keys.stream()
            .filter(key -> key.signer().publicKey().algorithm() == Algorithm.ED25519)
            .toList();
  }

  public String name() {
    return name;
  }

  /** The newest key that seals at {@code now}. */
  public NoteKey keyAt(Instant now) {
    return inUse(now).stream().map(this::verifier).reduce((older, newer) -> newer).orElseThrow();
  }

  private List<Signer> inUse(Instant now) {
    return keys.stream()
        .filter(key -> now.isBefore(key.until()))
        .map(Cosigner.Key::signer)
        .toList();
  }

  private NoteKey verifier(Signer key) {
    return NoteKey.forWitness(name, key.publicKey());
  }

  /** Whether {@link #seal} waits on something outside the process. */
  public boolean blocks() {
    return keys.stream().anyMatch(key -> key.signer().blocks());
  }

  /** A copy of the record, with a seal by each key that is in use at {@code now}. */
  public ObjectNode seal(ObjectNode record, Instant now) throws MalformedException {
    byte[] message = message(record);
    ObjectNode sealed = record.deepCopy();
    ArrayNode seals = sealed.putArray(SEALS);
    for (Signer key : inUse(now)) {
      seals
          .addObject()
          .put("key", verifier(key).toString())
          .put("signature", Bytes.of(key.sign(message)).base64());
    }
    return sealed;
  }

  /** The first of {@code trusted} that sealed the record; {@code what} names it in an error. */
  public static NoteKey verify(ObjectNode sealed, List<NoteKey> trusted, String what)
      throws MalformedException, BadSignatureException {
    byte[] message = message(sealed);
    for (JsonNode seal : sealed.path(SEALS)) {
      PublicKey claimed = NoteKey.parse(Json.string(seal, "key")).publicKey();
      for (NoteKey key : trusted) {
        if (key.publicKey().equals(claimed)) {
          if (!claimed.verify(
              message, Bytes.fromBase64(Json.string(seal, "signature"), "a seal").toArray())) {
            throw new BadSignatureException(
                what + " has changed since " + key.label() + " signed it");
          }
          return key;
        }
      }
    }
    throw new BadSignatureException(what + " is not signed by a witness whose key was given");
  }

  public static boolean isSealed(ObjectNode record) {
    return record.has(SEALS);
  }

  /** Names a record, with or without its seals. */
  public static Hash hashOf(ObjectNode record) throws MalformedException {
    return Hash.sha256(message(record));
  }

  private static byte[] message(ObjectNode record) throws MalformedException {
    return Bytes.concat(CONTEXT, Json.canonical(record.deepCopy().without(SEALS)));
  }
}
