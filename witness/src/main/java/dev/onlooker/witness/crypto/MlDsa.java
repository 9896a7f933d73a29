package dev.onlooker.witness.crypto;

import java.security.SecureRandom;
import org.bouncycastle.crypto.CryptoException;
import org.bouncycastle.crypto.params.MLDSAParameters;
import org.bouncycastle.crypto.params.MLDSAPrivateKeyParameters;
import org.bouncycastle.crypto.params.MLDSAPublicKeyParameters;
import org.bouncycastle.crypto.params.ParametersWithRandom;
import org.bouncycastle.crypto.signers.MLDSASigner;

/** ML-DSA-44 (FIPS 204), with an empty context. */
final class MlDsa {
  static final int PUBLIC_KEY_BYTES = 1312;

  private static final int SIGNATURE_BYTES = 2420;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final MLDSAPrivateKeyParameters key;

  MlDsa(byte[] seed) {
    key = new MLDSAPrivateKeyParameters(MLDSAParameters.ml_dsa_44, seed);
  }

  byte[] publicKey() {
    return key.getPublicKeyParameters().getEncoded();
  }

  byte[] sign(byte[] message) {
    var signer = new MLDSASigner();
    signer.init(true, new ParametersWithRandom(key, RANDOM));
    signer.update(message, 0, message.length);
    try {
      return signer.generateSignature();
    } catch (CryptoException e) {
      throw new IllegalStateException("ML-DSA signing failed", e);
    }
  }

  static Engine.Verifier verifier(byte[] publicKey) {
    var key = new MLDSAPublicKeyParameters(MLDSAParameters.ml_dsa_44, publicKey);
    return (message, signature) -> {
      var verifier = new MLDSASigner();
      verifier.init(false, key);
      verifier.update(message, 0, message.length);
      return signature.length == SIGNATURE_BYTES && verifier.verifySignature(signature);
    };
  }
}
