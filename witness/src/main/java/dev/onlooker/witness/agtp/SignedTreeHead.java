package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** What an AGTP log signs: the state of its tree, and a time. It does not name the log. */
public record SignedTreeHead(TreeState state, Instant timestamp) {
  private static final String SIZE = "tree-size";
  private static final String ROOT = "root-hash";
  private static final String TIMESTAMP = "timestamp";
  private static final String SIGNATURE = "signature";

  /** Reads a head in either of its forms, and checks that one of {@code keys} signed it. */
  public static SignedTreeHead verify(byte[] encoded, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    Object decoded = Cbor.decode(encoded, "the AGTP head");
    return decoded instanceof Map
        ? verifyMap(new CborFields(decoded, "the AGTP head"), keys)
        : verifyCose(CoseSign1.from(decoded), keys);
  }

  /** The tree that a head in either form claims. Its signature is not checked. */
  public static TreeState claimedState(byte[] encoded) throws MalformedException {
    Object decoded = Cbor.decode(encoded, "the AGTP head");
    return from(decoded instanceof Map
            ? new CborFields(decoded, "the AGTP head")
            : CborFields.decode(
                CoseSign1.from(decoded).payload().toArray(), "the AGTP head's payload"))
        .state();
  }

  private static SignedTreeHead verifyMap(CborFields fields, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    SignedTreeHead head = from(fields);
    byte[] signature = fields.bytes(SIGNATURE).toArray();
    // A countersignature covers these exact bytes, so a field that anyone could have added would
    // go out under the witness's key.
    for (Object key : fields.keys()) {
      if (!List.<Object>of(SIZE, ROOT, TIMESTAMP, SIGNATURE).contains(key)) {
        throw new MalformedException(
            "the AGTP head has " + Text.quote(key.toString()) + ", which its signature omits");
      }
    }
    if (keys.stream().noneMatch(key -> key.verify(head.treeHeadData(), signature))) {
      throw new BadSignatureException(
          "the AGTP head's signature does not verify under the log's key");
    }
    return head;
  }

  private static SignedTreeHead verifyCose(CoseSign1 message, List<PublicKey> keys)
      throws MalformedException, BadSignatureException {
    CborFields fields = CborFields.decode(message.payload().toArray(), "the AGTP head's payload");
    // An operator may countersign another log's head with its own log's key. Taking that for a
    // head of its own would frame it.
    if (fields.has(SIGNATURE)) {
      throw new MalformedException("this is a countersignature, not an AGTP head");
    }
    SignedTreeHead head = from(fields);
    message.requireSignedBy(keys, "the AGTP head");
    return head;
  }

  private static SignedTreeHead from(CborFields fields) throws MalformedException {
    return new SignedTreeHead(
        new TreeState(fields.unsigned(SIZE), Hash.of(fields.bytes(ROOT), "the root hash")),
        Instant.ofEpochMilli(fields.unsigned(TIMESTAMP)));
  }

  /** Signs this head as a log does, in the map form. */
  public Bytes sign(SigningKey key) {
    return Bytes.of(
        Cbor.encode(
            Map.of(
                SIZE, state.size(),
                ROOT, Bytes.of(state.root().toArray()),
                TIMESTAMP, timestamp.toEpochMilli(),
                SIGNATURE, Bytes.of(key.sign(treeHeadData())))));
  }

  /** RFC 9162's TreeHeadDataV2, with no extensions. */
  private byte[] treeHeadData() {
    return ByteBuffer.allocate(2 * Long.BYTES + 1 + Hash.LENGTH + Short.BYTES)
        .putLong(timestamp.toEpochMilli())
        .putLong(state.size())
        .put((byte) Hash.LENGTH)
        .put(state.root().toArray())
        .putShort((short) 0)
        .array();
  }
}
