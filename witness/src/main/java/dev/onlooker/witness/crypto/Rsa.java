package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.MalformedException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.X509EncodedKeySpec;

/** RSASSA-PKCS1-v1_5 over SHA-256, which the older CT logs sign with. The JDK's is fast enough. */
final class Rsa {
  private static final int MIN_BITS = 2048;

  private Rsa() {}

  static Engine.Verifier verifier(byte[] spki) throws MalformedException {
    RSAPublicKey key;
    try {
      key =
          (RSAPublicKey) KeyFactory.getInstance("RSA").generatePublic(new X509EncodedKeySpec(spki));
    } catch (GeneralSecurityException e) {
      throw new MalformedException("the key is not a valid RSA key");
    }
    if (key.getModulus().bitLength() < MIN_BITS) {
      throw new MalformedException("an RSA key needs at least " + MIN_BITS + " bits");
    }
    return (message, signature) -> {
      try {
        Signature check = Signature.getInstance("SHA256withRSA");
        check.initVerify(key);
        check.update(message);
        return check.verify(signature);
      } catch (GeneralSecurityException e) {
        return false;
      }
    };
  }
}
