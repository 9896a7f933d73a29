package dev.onlooker.witness.vault;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningException;
import java.util.Map;

/**
 * Something that signs with keys that it does not hand out. It fails with {@link SigningException}.
 */
public interface Vault {
  /** Its Ed25519 keys, each under the name that its own tools show. */
  Map<String, PublicKey> keys();

  byte[] sign(PublicKey key, byte[] message);

  /** The signer for one of its keys, tried once so that a fault shows now. */
  default Signer signer(PublicKey key) {
    if (!keys().containsValue(key)) {
      throw new SigningException(this + " does not hold this witness's key; load the key into it");
    }
    byte[] test = "onlooker key test\n".getBytes(UTF_8);
    if (!key.verify(test, sign(key, test))) {
      throw new SigningException(this + " made a signature that does not verify");
    }
    return new Signer() {
      @Override
      public PublicKey publicKey() {
        return key;
      }

      @Override
      public byte[] sign(byte[] message) {
        return Vault.this.sign(key, message);
      }

      @Override
      public boolean blocks() {
        return true;
      }
    };
  }
}
