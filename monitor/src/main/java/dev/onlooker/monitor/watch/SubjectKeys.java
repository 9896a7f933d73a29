package dev.onlooker.monitor.watch;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;

/** Names a public key of any algorithm, so that one key has one name however it is encoded. */
public final class SubjectKeys {
  static final byte[] RSA = Der.oid("1.2.840.113549.1.1.1");
  static final byte[] RSA_PSS = Der.oid("1.2.840.113549.1.1.10");
  static final byte[] EC = Der.oid("1.2.840.10045.2.1");
  static final byte[] ED25519 = Der.oid("1.3.101.112");

  private static final byte[] NULL = {5, 0};
  private static final byte[] NO_UNUSED_BITS = {0};
  private static final byte[] ED25519_OF_ZEROS = spki(ED25519, new byte[0], new byte[32]);
  private static final int UNCOMPRESSED = 4;

  private SubjectKeys() {}

  /** The SHA-256 of a SubjectPublicKeyInfo in its usual encoding. */
  public static Hash id(byte[] spki) {
    return Hash.sha256(canonical(spki));
  }

  /**
   * The usual encoding, or the same bytes if they cannot be read. A curve that is spelt out stays
   * so: with another generator, the same point is somebody else's key.
   */
  static byte[] canonical(byte[] spki) {
    try {
      Der parts = new Der(spki).next().inside();
      Der algorithm = parts.next().inside().nextOid();
      if (parts.next(Der.BIT_STRING, "the key").to() - parts.from() < 2) {
        return spki;
      }
      if (algorithm.holds(RSA) || algorithm.holds(RSA_PSS)) {
        Der numbers = new Der(spki, parts.from() + 1, parts.to()).next().inside();
        return rsa(numbers.next().contents(), numbers.next().contents());
      }
      if (algorithm.holds(EC) && spki[parts.from() + 1] != UNCOMPRESSED) {
        return algorithm.peek() == Der.OID && !algorithm.next().hasNext()
            ? PublicKey.fromSpki(spki(EC, algorithm.encoded(), keyIn(spki, parts))).spki()
            : spki;
      }
      return algorithm.holds(ED25519) ? spki(ED25519, new byte[0], keyIn(spki, parts)) : spki;
    } catch (MalformedException e) {
      return spki;
    }
  }

  private static byte[] keyIn(byte[] spki, Der bitString) {
    return Arrays.copyOfRange(spki, bitString.from() + 1, bitString.to());
  }

  static boolean isEd25519(byte[] spki) {
    int header = ED25519_OF_ZEROS.length - 32;
    return spki.length == ED25519_OF_ZEROS.length
        && Arrays.equals(spki, 0, header, ED25519_OF_ZEROS, 0, header);
  }

  static byte[] rsa(byte[] modulus, byte[] exponent) {
    return spki(
        RSA, NULL, Der.element(Der.SEQUENCE, Der.unsigned(modulus), Der.unsigned(exponent)));
  }

  static byte[] spki(byte[] algorithm, byte[] parameters, byte[] key) {
    return Der.element(
        Der.SEQUENCE,
        Der.element(Der.SEQUENCE, Der.element(Der.OID, algorithm), parameters),
        Der.element(Der.BIT_STRING, NO_UNUSED_BITS, key));
  }
}
