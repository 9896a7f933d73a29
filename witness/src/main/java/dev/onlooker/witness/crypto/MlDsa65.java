package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import java.util.Optional;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.crypto.params.MLDSAParameters;
import org.bouncycastle.crypto.params.MLDSAPublicKeyParameters;
import org.bouncycastle.crypto.signers.MLDSASigner;

/** An ML-DSA-65 public key. It is no {@link PublicKey}, since no log or witness signs with one. */
@Internal
public record MlDsa65(Bytes material) {
  public static final int SIGNATURE_BYTES = 3309;
  private static final int KEY_BYTES = 1952;

  /** Reads the encoding of FIPS 204, bare or as a DER SubjectPublicKeyInfo. */
  public static Optional<MlDsa65> parse(byte[] encoded) {
    try {
      if (encoded.length == KEY_BYTES) {
        return Optional.of(new MlDsa65(Bytes.of(encoded)));
      }
      return Optional.of(encoded)
          .filter(der -> der.length > KEY_BYTES && der.length < 2048)
          .map(SubjectPublicKeyInfo::getInstance)
          .filter(
              info -> info.getAlgorithm().getAlgorithm().equals(NISTObjectIdentifiers.id_ml_dsa_65))
          .map(info -> info.getPublicKeyData().getOctets())
          .filter(bare -> bare.length == KEY_BYTES)
          .map(bare -> new MlDsa65(Bytes.of(bare)));
    } catch (RuntimeException notDer) {
      return Optional.empty();
    }
  }

  /** Pure ML-DSA, with an empty context. */
  public boolean verify(byte[] message, byte[] signature) {
    var verifier = new MLDSASigner();
    verifier.init(
        false, new MLDSAPublicKeyParameters(MLDSAParameters.ml_dsa_65, material.toArray()));
    verifier.update(message, 0, message.length);
    return signature.length == SIGNATURE_BYTES && verifier.verifySignature(signature);
  }
}
