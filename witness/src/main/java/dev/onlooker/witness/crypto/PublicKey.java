package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.bouncycastle.asn1.ASN1Encoding;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.RSAPublicKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.math.ec.ECPoint;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.jspecify.annotations.Nullable;

/** A public key of any {@link Algorithm}. Two keys are equal however each was written. */
public final class PublicKey {

  private static final int MAX_SPKI_BYTES = 2048;

  /**
   * The verifiers of recent Ed25519 keys, each in the slot that its key hashes to. One is several
   * times the size of its key, and a node may know hundreds of thousands.
   */
  private static final AtomicReferenceArray<Recent> RECENT = new AtomicReferenceArray<>(1 << 14);

  private record Recent(PublicKey key, Engine.Verifier verifier) {}

  private final Algorithm algorithm;
  private final byte[] material;
  private final @Nullable Engine engine;

  /** Of any other kind of key; made on first use. */
  private volatile Engine.@Nullable Verifier verifier;

  /** The check costs more than a verification, so it is made once. */
  private volatile boolean hasPrimeOrder;

  private PublicKey(Algorithm algorithm, byte[] material, @Nullable Engine engine) {
    this.algorithm = algorithm;
    this.material = material;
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
    return trusted(Algorithm.ED25519, point.clone());
  }

  /** Reads a point on a curve, as SEC 1 encodes it. */
  public static PublicKey ecdsa(Algorithm curve, byte[] point) throws MalformedException {
    return fromSpki(trusted(curve, point).spki());
  }

  /** Reads the encoding of FIPS 204. */
  public static PublicKey mlDsa44(byte[] encoded) throws MalformedException {
    if (encoded.length != MlDsa.PUBLIC_KEY_BYTES) {
      throw new MalformedException("an ML-DSA-44 key has 1312 bytes, not " + encoded.length);
    }
    return trusted(Algorithm.ML_DSA_44, encoded.clone());
  }

  static PublicKey trusted(Algorithm algorithm, byte[] material) {
    return new PublicKey(algorithm, material, null);
  }

  /** Reads a DER SubjectPublicKeyInfo, which is what a PEM public key holds. */
  public static PublicKey fromSpki(byte[] der) throws MalformedException {
    if (der.length > MAX_SPKI_BYTES) {
      throw new MalformedException("the key is too long to be a public key");
    }
    try {
      SubjectPublicKeyInfo info = SubjectPublicKeyInfo.getInstance(der);
      byte[] encoded = info.getPublicKeyData().getOctets();
      if (info.getAlgorithm().equals(identifier(Algorithm.ED25519))) {
        return ed25519(encoded);
      }
      if (info.getAlgorithm().equals(identifier(Algorithm.ML_DSA_44))) {
        return mlDsa44(encoded);
      }
      if (info.getAlgorithm().equals(identifier(Algorithm.RSA))) {
        PublicKey key =
            trusted(Algorithm.RSA, RSAPublicKey.getInstance(encoded).getEncoded(ASN1Encoding.DER));
        key.verifier = Rsa.verifier(key.spki());
        return key;
      }
      for (Algorithm curve : List.of(Algorithm.P256, Algorithm.P384, Algorithm.P521)) {
        if (info.getAlgorithm().equals(identifier(curve))) {
          ECPoint point =
              CustomNamedCurves.getByName(curve.standardName).getCurve().decodePoint(encoded);
          if (point.isInfinity()) {
            throw new MalformedException("the key is the point at infinity");
          }
          return new PublicKey(curve, point.getEncoded(false), null);
        }
      }
    } catch (IOException | RuntimeException e) {
      // BouncyCastle reports bad ASN.1 and bad points through several unchecked types.
      throw new MalformedException("the key is not a valid DER public key (SubjectPublicKeyInfo)");
    }
    throw new MalformedException(
        "the key is not Ed25519, ECDSA (P-256, P-384, P-521), RSA or ML-DSA-44");
  }

  private static AlgorithmIdentifier identifier(Algorithm algorithm) {
    return switch (algorithm) {
      case ED25519 -> new AlgorithmIdentifier(new ASN1ObjectIdentifier("1.3.101.112"));
      case ML_DSA_44 -> new AlgorithmIdentifier(NISTObjectIdentifiers.id_ml_dsa_44);
      case RSA -> new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE);
      case P256, P384, P521 ->
          new AlgorithmIdentifier(
              X9ObjectIdentifiers.id_ecPublicKey, CustomNamedCurves.getOID(algorithm.standardName));
    };
  }

  /** The library that checks and makes signatures in this process. */
  public static String engineName() {
    return Engine.FASTEST.name();
  }

  PublicKey on(Engine chosen) {
    return new PublicKey(algorithm, material, chosen);
  }

  public Algorithm algorithm() {
    return algorithm;
  }

  /** The bare key: for Ed25519 its 32 bytes, for ECDSA its uncompressed point. */
  public byte[] material() {
    return material.clone();
  }

  public byte[] spki() {
    try {
      return new SubjectPublicKeyInfo(identifier(algorithm), material).getEncoded(ASN1Encoding.DER);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** ECDSA takes the hash that suits its curve, and is in DER or has r and s side by side. */
  public boolean verify(byte[] message, byte[] signature) {
    if (!algorithm.isEcdsa()) {
      return (algorithm != Algorithm.ED25519 || signature.length == Ed25519.SIGNATURE_SIZE)
          && verifier().verify(message, signature);
    }
    byte[] digest = algorithm.digest.of(message);
    return verifyDigest(digest, EcdsaSignature.fromDer(signature, algorithm))
        || verifyDigest(digest, EcdsaSignature.fromPlain(signature, algorithm));
  }

  /** The same, but ECDSA is in DER and over SHA-256 whatever its curve, as in RFC 6962. */
  public boolean verifySha256(byte[] message, byte[] signature) {
    return !algorithm.isEcdsa()
        ? verify(message, signature)
        : verifyDigest(
            EcdsaDigest.SHA256.of(message), EcdsaSignature.fromDer(signature, algorithm));
  }

  /**
   * The same, but ECDSA may also be over the hash that suits its curve. The logs that sign notes
   * with P-384 and P-521 differ in this, and nothing in a note says which they took.
   */
  @Internal
  public boolean verifyWithEitherHash(byte[] message, byte[] signature) {
    return verifySha256(message, signature)
        || (algorithm.isEcdsa()
            && algorithm.digest != EcdsaDigest.SHA256
            && verifyDigest(
                algorithm.digest.of(message), EcdsaSignature.fromDer(signature, algorithm)));
  }

  private boolean verifyDigest(byte[] digest, Optional<EcdsaSignature> signature) {
    return signature.isPresent() && verifier().verify(digest, signature.get().der(algorithm));
  }

  private Engine.Verifier verifier() {
    Engine chosen = engine == null ? Engine.FASTEST : engine;
    if (algorithm == Algorithm.ED25519) {
      return ed25519Verifier(chosen);
    }
    Engine.Verifier known = verifier;
    if (known == null) {
      known = algorithm.isEcdsa() ? chosen.ecdsaVerifier(this) : MlDsa.verifier(material);
      verifier = known;
    }
    return known;
  }

  private Engine.Verifier ed25519Verifier(Engine chosen) {
    int slot = Math.floorMod(hashCode(), RECENT.length());
    Recent recent = RECENT.get(slot);
    if (recent != null && recent.key.equals(this) && Objects.equals(recent.key.engine, engine)) {
      return recent.verifier;
    }
    // No honest key has a small-order component, and under one the engines would disagree.
    hasPrimeOrder = hasPrimeOrder || Ed25519.validatePublicKeyFull(material, 0);
    Engine.Verifier made =
        hasPrimeOrder ? chosen.ed25519Verifier(this) : (message, signature) -> false;
    RECENT.set(slot, new Recent(this, made));
    return made;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PublicKey that && Arrays.equals(material, that.material);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(material);
  }

  @Override
  public String toString() {
    return Base64.getEncoder().encodeToString(spki());
  }
}
