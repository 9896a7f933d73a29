package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;

/**
 * The key IDs that Rekor writes and C2SP signed-note does not have. The signatures after them are
 * plain ones, over the note's whole text.
 */
final class RekorKeyIds {
  private static final Pattern TREE_ID = Pattern.compile(" - [0-9]+\n");
  private static final byte[] UNASSIGNED_TYPE = {(byte) 0xff};
  private static final byte[] RSA_TYPE = "PKIX-RSA-PKCS#1v1.5".getBytes(UTF_8);

  private RekorKeyIds() {}

  /**
   * Rekor v1 takes the ID of every kind of key from its SPKI, and signs as the host in its origin.
   * No signature covers an ID, so this one counts for such origins only. Otherwise anyone could
   * relabel another log's signature, and we would keep and serve a head that others refuse.
   */
  static boolean fitsV1(PublicKey key, String text, SignatureLine line) {
    return text.startsWith(line.name())
        && TREE_ID.matcher(text).region(line.name().length(), text.length()).lookingAt()
        && line.keyId() == idOf(key.spki());
  }

  /** Rekor v2 has a signature type of its own for RSA. */
  static boolean fitsV2Rsa(PublicKey key, SignatureLine line) {
    byte[] name = (line.name() + "\n").getBytes(UTF_8);
    return line.keyId() == idOf(name, UNASSIGNED_TYPE, RSA_TYPE, key.spki());
  }

  private static int idOf(byte[]... parts) {
    return ByteBuffer.wrap(Hash.sha256(parts).toArray()).getInt();
  }
}
