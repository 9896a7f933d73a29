package dev.onlooker.witness.crypto;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.Optional;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.signers.DSAEncoding;
import org.bouncycastle.crypto.signers.PlainDSAEncoding;
import org.bouncycastle.crypto.signers.StandardDSAEncoding;

/** The two numbers of an ECDSA signature. One parser serves every engine, so that they agree. */
record EcdsaSignature(BigInteger r, BigInteger s) {
  /** Longer than any DER signature on P-521; keeps deep nesting away from the ASN.1 parser. */
  private static final int MAX_BYTES = 150;

  static Optional<EcdsaSignature> fromDer(byte[] encoded, Algorithm algorithm) {
    return decode(StandardDSAEncoding.INSTANCE, encoded, algorithm);
  }

  /** Reads r and s side by side, as COSE writes them. */
  static Optional<EcdsaSignature> fromPlain(byte[] encoded, Algorithm algorithm) {
    return decode(PlainDSAEncoding.INSTANCE, encoded, algorithm);
  }

  private static Optional<EcdsaSignature> decode(
      DSAEncoding encoding, byte[] encoded, Algorithm algorithm) {
    if (encoded.length > MAX_BYTES) {
      return Optional.empty();
    }
    try {
      BigInteger[] pair = encoding.decode(order(algorithm), encoded);
      return Optional.of(new EcdsaSignature(pair[0], pair[1]));
    } catch (IOException | RuntimeException e) {
      // BouncyCastle reports bad ASN.1 through several unchecked types.
      return Optional.empty();
    }
  }

  byte[] der(Algorithm algorithm) {
    try {
      return StandardDSAEncoding.INSTANCE.encode(order(algorithm), r, s);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static BigInteger order(Algorithm algorithm) {
    return CustomNamedCurves.getByName(algorithm.standardName).getN();
  }
}
