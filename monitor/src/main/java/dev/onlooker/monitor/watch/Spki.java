package dev.onlooker.monitor.watch;

import dev.onlooker.witness.wire.MalformedException;

/**
 * Writes a key's numbers as a SubjectPublicKeyInfo, so that one key is the same whichever format
 * carried it. The numbers are not checked: a weak key is watched like any other.
 */
final class Spki {
  static final int ED25519_LENGTH = 32;
  static final byte[] P256 = Der.oid("1.2.840.10045.3.1.7");
  static final byte[] P384 = Der.oid("1.3.132.0.34");
  static final byte[] P521 = Der.oid("1.3.132.0.35");

  private static final byte[] DSA = Der.oid("1.2.840.10040.4.1");
  private static final byte[] ED448 = Der.oid("1.3.101.113");

  private Spki() {}

  static byte[] ed25519(byte[] key) throws MalformedException {
    if (key.length != ED25519_LENGTH) {
      throw new MalformedException("an Ed25519 key has 32 bytes, not " + key.length);
    }
    return SubjectKeys.spki(SubjectKeys.ED25519, new byte[0], key);
  }

  static byte[] ed448(byte[] key) {
    return SubjectKeys.spki(ED448, new byte[0], key);
  }

  static byte[] ec(byte[] curve, byte[] point) {
    return SubjectKeys.spki(SubjectKeys.EC, Der.element(Der.OID, curve), point);
  }

  static byte[] dsa(byte[] p, byte[] q, byte[] g, byte[] y) {
    return SubjectKeys.spki(
        DSA,
        Der.element(Der.SEQUENCE, Der.unsigned(p), Der.unsigned(q), Der.unsigned(g)),
        Der.unsigned(y));
  }
}
