package dev.onlooker.witness.crypto;

import java.util.function.UnaryOperator;

/**
 * One implementation of the signature algorithms. All engines must give the same verdicts, or
 * evidence that one node accepts would fail on another.
 */
interface Engine {
  /** Corretto where it loads, unless {@code -Donlooker.crypto=bouncycastle} says otherwise. */
  Engine FASTEST =
      "bouncycastle".equals(System.getProperty("onlooker.crypto"))
          ? new BouncyCastleEngine()
          : CorrettoEngine.load().orElseGet(BouncyCastleEngine::new);

  interface Verifier {
    boolean verify(byte[] input, byte[] signature);
  }

  String name();

  /** Verifies 64-byte signatures over a message. The key must be a point of prime order. */
  Verifier ed25519Verifier(PublicKey key);

  /** Verifies well-formed DER signatures over a digest. */
  Verifier ecdsaVerifier(PublicKey key);

  UnaryOperator<byte[]> ed25519Signer(byte[] seed);
}
