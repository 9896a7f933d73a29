package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.MalformedException;
import java.security.SecureRandom;
import java.util.function.UnaryOperator;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;

/** An Ed25519 or ML-DSA-44 private key in this process's memory. */
public final class SigningKey implements Signer {
  private static final int SEED_BYTES = 32;

  private final byte[] seed;
  private final PublicKey publicKey;
  private final UnaryOperator<byte[]> signer;

  private SigningKey(Algorithm algorithm, byte[] seed) {
    this.seed = seed;
    switch (algorithm) {
      case ED25519 -> {
        publicKey =
            PublicKey.trusted(
                algorithm, new Ed25519PrivateKeyParameters(seed).generatePublicKey().getEncoded());
        signer = Engine.FASTEST.ed25519Signer(seed);
      }
      case ML_DSA_44 -> {
        var key = new MlDsa(seed);
        publicKey = PublicKey.trusted(algorithm, key.publicKey());
        signer = key::sign;
      }
      default -> throw new IllegalArgumentException("Onlooker does not sign with " + algorithm);
    }
  }

  /** A new Ed25519 key. */
  public static SigningKey generate() {
    return generate(Algorithm.ED25519);
  }

  public static SigningKey generate(Algorithm algorithm) {
    byte[] seed = new byte[SEED_BYTES];
    new SecureRandom().nextBytes(seed);
    return new SigningKey(algorithm, seed);
  }

  /** An Ed25519 key. */
  public static SigningKey fromSeed(byte[] seed) throws MalformedException {
    return fromSeed(Algorithm.ED25519, seed);
  }

  public static SigningKey fromSeed(Algorithm algorithm, byte[] seed) throws MalformedException {
    if (seed.length != SEED_BYTES) {
      throw new MalformedException("a key's seed has " + SEED_BYTES + " bytes, not " + seed.length);
    }
    return new SigningKey(algorithm, seed.clone());
  }

  /** The secret, for storage. */
  public byte[] seed() {
    return seed.clone();
  }

  @Override
  public PublicKey publicKey() {
    return publicKey;
  }

  @Override
  public byte[] sign(byte[] message) {
    return signer.apply(message);
  }
}
