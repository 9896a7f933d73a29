package dev.onlooker.witness.crypto;

/** A private key, wherever it lives. */
public interface Signer {
  PublicKey publicKey();

  /** Throws {@link SigningException} if the key cannot be reached. */
  byte[] sign(byte[] message);

  /** Whether {@link #sign} waits on something outside the process. */
  default boolean blocks() {
    return false;
  }
}
