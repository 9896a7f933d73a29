package dev.onlooker.witness.crypto;

import java.util.function.UnaryOperator;
import org.bouncycastle.asn1.x9.X9ECParameters;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.ECDomainParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PublicKeyParameters;
import org.bouncycastle.crypto.signers.ECDSASigner;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** Pure Java, for every platform. */
final class BouncyCastleEngine implements Engine {
  @Override
  public String name() {
    return "BouncyCastle";
  }

  @Override
  public Verifier ed25519Verifier(PublicKey key) {
    var parameters = new Ed25519PublicKeyParameters(key.material());
    // BouncyCastle multiplies by the cofactor and Corretto, like Go, does not. The two agree
    // exactly when the signature's R lies in the prime-order group, so that is checked here.
    return (message, signature) ->
        parameters.verify(Ed25519.Algorithm.Ed25519, null, message, 0, message.length, signature, 0)
            && Ed25519.validatePublicKeyFull(signature, 0);
  }

  @Override
  public Verifier ecdsaVerifier(PublicKey key) {
    X9ECParameters curve = CustomNamedCurves.getByName(key.algorithm().standardName);
    var parameters =
        new ECPublicKeyParameters(
            curve.getCurve().decodePoint(key.material()), new ECDomainParameters(curve));
    return (digest, der) -> {
      var ecdsa = new ECDSASigner();
      ecdsa.init(false, parameters);
      return EcdsaSignature.fromDer(der, key.algorithm())
          .filter(signature -> ecdsa.verifySignature(digest, signature.r(), signature.s()))
          .isPresent();
    };
  }

  @Override
  public UnaryOperator<byte[]> ed25519Signer(byte[] seed) {
    var key = new Ed25519PrivateKeyParameters(seed);
    return message -> {
      byte[] signature = new byte[Ed25519.SIGNATURE_SIZE];
      key.sign(Ed25519.Algorithm.Ed25519, null, message, 0, message.length, signature, 0);
      return signature;
    };
  }
}
