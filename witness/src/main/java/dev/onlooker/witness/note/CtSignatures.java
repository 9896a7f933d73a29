package dev.onlooker.witness.note;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** RFC 6962 tree head signatures as note signatures, by C2SP static-ct-api. */
@Internal
public final class CtSignatures {
  private static final byte SHA256 = 4;
  private static final byte RSA = 1;
  private static final byte ECDSA = 3;
  private static final int HEADER_BYTES = Long.BYTES + 2 + Short.BYTES;

  private CtSignatures() {}

  /** The checkpoint that a {@code get-sth} answer stands for. Its signature is not yet verified. */
  public static Note toNote(
      String origin, NoteKey key, TreeState state, long timestamp, Bytes digitallySigned) {
    byte[] signature =
        ByteBuffer.allocate(Long.BYTES + digitallySigned.length())
            .putLong(timestamp)
            .put(digitallySigned.toArray())
            .array();
    return new Note(
        new Checkpoint(origin, state).text(),
        List.of(new SignatureLine(origin, key.idUnder(origin), Bytes.of(signature))));
  }

  /** Whether a line has the form of such a signature on a checkpoint of this origin. */
  public static boolean mayBeOne(SignatureLine line, String origin) {
    byte[] bytes = line.signature().toArray();
    return line.name().equals(origin)
        && bytes.length > HEADER_BYTES
        && ByteBuffer.wrap(bytes).getChar(HEADER_BYTES - Short.BYTES)
            == bytes.length - HEADER_BYTES;
  }

  /**
   * The same head under another origin, which the signature does not cover. Empty if the line is
   * not this key's. It is not yet verified.
   */
  public static Optional<Note> renamed(
      TreeState state, SignatureLine line, NoteKey key, String origin) {
    if (key.signsOrigin() || line.keyId() != key.idUnder(line.name())) {
      return Optional.empty();
    }
    return Optional.of(
        new Note(
            new Checkpoint(origin, state).text(),
            List.of(new SignatureLine(origin, key.idUnder(origin), line.signature()))));
  }

  /** The time in a signature line of this type. */
  public static Instant timeOf(SignatureLine line) {
    return Instant.ofEpochMilli(ByteBuffer.wrap(line.signature().toArray()).getLong());
  }

  static boolean verifies(PublicKey key, String text, SignatureLine line)
      throws MalformedException {
    Checkpoint checkpoint = Checkpoint.parse(text);
    byte[] bytes = line.signature().toArray();
    if (!checkpoint.origin().equals(line.name()) || bytes.length <= HEADER_BYTES) {
      return false;
    }
    ByteBuffer header = ByteBuffer.wrap(bytes);
    long timestamp = header.getLong();
    // Version 1, then "tree_hash", then the fields of a TreeHeadSignature (RFC 6962, 3.5).
    byte[] signed =
        ByteBuffer.allocate(2 + 2 * Long.BYTES + Hash.LENGTH)
            .put((byte) 0)
            .put((byte) 1)
            .putLong(timestamp)
            .putLong(checkpoint.state().size())
            .put(checkpoint.state().root().toArray())
            .array();
    return header.get() == SHA256
        && header.get() == (key.algorithm() == Algorithm.RSA ? RSA : ECDSA)
        && header.getChar() == bytes.length - HEADER_BYTES
        && key.verifySha256(signed, Arrays.copyOfRange(bytes, HEADER_BYTES, bytes.length));
  }
}
