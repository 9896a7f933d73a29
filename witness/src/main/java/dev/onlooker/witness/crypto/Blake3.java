package dev.onlooker.witness.crypto;

import dev.onlooker.witness.wire.Internal;
import org.bouncycastle.crypto.digests.Blake3Digest;

/** BLAKE3, with its usual 32 bytes of output. */
@Internal
public final class Blake3 {
  private Blake3() {}

  public static byte[] of(byte[] message) {
    var digest = new Blake3Digest();
    digest.update(message, 0, message.length);
    byte[] hash = new byte[digest.getDigestSize()];
    digest.doFinal(hash, 0);
    return hash;
  }
}
