package dev.onlooker.witness.crypto;

/** The kinds of key that a log or a witness may have. */
public enum Algorithm {
  ED25519("Ed25519", Digest.SHA512, 32),
  P256("P-256", Digest.SHA256, 32),
  P384("P-384", Digest.SHA384, 48),
  P521("P-521", Digest.SHA512, 66);

  final String curve;
  final Digest digest;
  final int scalarBytes;

  Algorithm(String curve, Digest digest, int scalarBytes) {
    this.curve = curve;
    this.digest = digest;
    this.scalarBytes = scalarBytes;
  }
}
