package dev.onlooker.node.watch;

import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import org.bouncycastle.asn1.ASN1Object;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.pkcs.RSAPublicKey;

/** Encodes the parts of certificates, with none of the code that reads them. */
final class Asn1 {
  static final int BOOLEAN = 0x01;
  static final int INTEGER = 0x02;
  static final int BIT_STRING = 0x03;
  static final int OCTET_STRING = 0x04;
  static final int UTF8_STRING = 0x0c;
  static final int SEQUENCE = 0x30;

  static final String RSA = "1.2.840.113549.1.1.1";
  static final String EC = "1.2.840.10045.2.1";
  static final String ED25519 = "1.3.101.112";

  private Asn1() {}

  /** The contents need not suit the tag. */
  static byte[] element(int tag, byte[]... parts) {
    byte[] element = encoded(new DEROctetString(Bytes.concat(parts)));
    element[0] = (byte) tag;
    return element;
  }

  static byte[] oid(String dotted) {
    return encoded(new ASN1ObjectIdentifier(dotted));
  }

  static byte[] spki(String algorithm, byte[] parameters, byte[] key) {
    return element(
        SEQUENCE,
        element(SEQUENCE, oid(algorithm), parameters),
        element(BIT_STRING, new byte[1], key));
  }

  static byte[] rsa(byte[] modulus, byte[] exponent) {
    var key = new RSAPublicKey(new BigInteger(1, modulus), new BigInteger(1, exponent));
    return spki(RSA, new byte[] {5, 0}, encoded(key));
  }

  private static byte[] encoded(ASN1Object object) {
    try {
      return object.getEncoded();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
