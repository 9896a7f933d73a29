package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.MalformedException;
import java.security.SecureRandom;
import java.util.function.UnaryOperator;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;

/** An Ed25519 private key. */
public final class SigningKey {
  private final byte[] seed;
  private final PublicKey publicKey;
  private final UnaryOperator<byte[]> signer;

  private SigningKey(byte[] seed) {
    this.seed = seed;
    this.publicKey =
        PublicKey.ofTrustedPoint(
            new Ed25519PrivateKeyParameters(seed).generatePublicKey().getEncoded());
    this.signer = Engine.FASTEST.ed25519Signer(seed);
  }

  public static SigningKey generate() {
    return new SigningKey(new Ed25519PrivateKeyParameters(new SecureRandom()).getEncoded());
  }

  public static SigningKey fromSeed(byte[] seed) throws MalformedException {
    if (seed.length != Ed25519PrivateKeyParameters.KEY_SIZE) {
      throw new MalformedException("an Ed25519 seed has 32 bytes, not " + seed.length);
    }
    return new SigningKey(seed.clone());
  }

  /** The secret, for storage. */
  public byte[] seed() {
    return seed.clone();
  }

  public PublicKey publicKey() {
    return publicKey;
  }

  public byte[] sign(byte[] message) {
    return signer.apply(message);
  }
}
