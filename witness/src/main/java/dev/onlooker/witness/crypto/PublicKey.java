package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.asn1.ASN1Encoding;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.jspecify.annotations.Nullable;

/** An Ed25519 or ECDSA public key. Two keys are equal if they are the same point. */
public final class PublicKey {
  private static final AlgorithmIdentifier ID_ED25519 =
      new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.112"));
  private static final int MAX_SPKI_BYTES = 2048;

  private final Algorithm algorithm;
  private final byte[] point;
  private final @Nullable Engine engine;

  /** Made on first use, since a node may know very many keys that seldom sign. */
  private volatile Engine.@Nullable Verifier verifier;

  private PublicKey(Algorithm algorithm, byte[] point, @Nullable Engine engine) {
    this.algorithm = algorithm;
    this.point = point;
    this.engine = engine;
  }

  /** Reads the 32-byte encoding of RFC 8032. */
  public static PublicKey ed25519(byte[] point) throws MalformedException {
    if (point.length != Ed25519.PUBLIC_KEY_SIZE) {
      throw new MalformedException("an Ed25519 key has 32 bytes, not " + point.length);
    }
    if (!Ed25519.validatePublicKeyPartial(point, 0)) {
      throw new MalformedException("the key is not a usable Ed25519 point; check it for a typo");
    }
    return ofTrustedPoint(point.clone());
  }

  static PublicKey ofTrustedPoint(byte[] point) {
    return new PublicKey(Algorithm.ED25519, point, null);
  }

  /** Reads a DER SubjectPublicKeyInfo, which is what a PEM public key holds. */
  public static PublicKey fromSpki(byte[] der) throws MalformedException {
    if (der.length > MAX_SPKI_BYTES) {
      throw new MalformedException("the key is too long to be a public key");
    }
    try {
      SubjectPublicKeyInfo info = SubjectPublicKeyInfo.getInstance(der);
      byte[] encoded = info.getPublicKeyData().getOctets();
      if (info.getAlgorithm().equals(ID_ED25519)) {
        return ed25519(encoded);
      }
      for (Algorithm curve : List.of(Algorithm.P256, Algorithm.P384, Algorithm.P521)) {
        if (info.getAlgorithm().equals(identifier(curve))) {
          ECPoint point = CustomNamedCurves.getByName(curve.curve).getCurve().decodePoint(encoded);
          if (point.isInfinity()) {
            throw new MalformedException("the key is the point at infinity");
          }
          return new PublicKey(curve, point.getEncoded(false), null);
        }
      }
    } catch (RuntimeException e) {
      // BouncyCastle reports bad ASN.1 and bad points through several unchecked types.
      throw new MalformedException("the key is not a valid DER public key (SubjectPublicKeyInfo)");
    }
    throw new MalformedException("the key is neither Ed25519 nor ECDSA on P-256, P-384 or P-521");
  }

  private static AlgorithmIdentifier identifier(Algorithm algorithm) {
    return algorithm == Algorithm.ED25519
        ? ID_ED25519
        : new AlgorithmIdentifier(
            X9ObjectIdentifiers.id_ecPublicKey, CustomNamedCurves.getOID(algorithm.curve));
  }

  /** The library that checks and makes signatures in this process. */
  public static String engineName() {
    return Engine.FASTEST.name();
  }

  PublicKey on(Engine chosen) {
    return new PublicKey(algorithm, point, chosen);
  }

  public Algorithm algorithm() {
    return algorithm;
  }

  /** The 32 bytes of an Ed25519 key, or the uncompressed point of an ECDSA key. */
  public byte[] point() {
    return point.clone();
  }

  public byte[] spki() {
    try {
      return new SubjectPublicKeyInfo(identifier(algorithm), point).getEncoded(ASN1Encoding.DER);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Ed25519, or ECDSA with the hash that suits the curve, in DER or as r and s side by side. */
  public boolean verify(byte[] message, byte[] signature) {
    if (algorithm == Algorithm.ED25519) {
      return signature.length == Ed25519.SIGNATURE_SIZE && verifier().verify(message, signature);
    }
    byte[] digest = algorithm.digest.of(message);
    return verifyDigest(digest, EcdsaSignature.fromDer(signature, algorithm))
        || verifyDigest(digest, EcdsaSignature.fromPlain(signature, algorithm));
  }

  /** Ed25519, or ECDSA in DER over SHA-256 whatever the curve, as signed notes have it. */
  public boolean verifySha256(byte[] message, byte[] signature) {
    return algorithm == Algorithm.ED25519
        ? verify(message, signature)
        : verifyDigest(Digest.SHA256.of(message), EcdsaSignature.fromDer(signature, algorithm));
  }

  private boolean verifyDigest(byte[] digest, Optional<EcdsaSignature> signature) {
    return signature.isPresent() && verifier().verify(digest, signature.get().der(algorithm));
  }

  private Engine.Verifier verifier() {
    Engine.Verifier known = verifier;
    if (known == null) {
      known = newVerifier(engine == null ? Engine.FASTEST : engine);
      verifier = known;
    }
    return known;
  }

  private Engine.Verifier newVerifier(Engine chosen) {
    if (algorithm != Algorithm.ED25519) {
      return chosen.ecdsaVerifier(this);
    }
    // No honest key has a small-order component, and under one the engines would disagree.
    return Ed25519.validatePublicKeyFull(point, 0)
        ? chosen.ed25519Verifier(this)
        : (message, signature) -> false;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PublicKey that && Arrays.equals(point, that.point);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(point);
  }

  @Override
  public String toString() {
    return Base64.getEncoder().encodeToString(spki());
  }
}
