package dev.onlooker.witness.crypto;

import java.util.Locale;

/** The kinds of key that a log or a witness may have. */
public enum Algorithm {
  ED25519("Ed25519", Digest.SHA512),
  P256("P-256", Digest.SHA256),
  P384("P-384", Digest.SHA384),
  P521("P-521", Digest.SHA512),
  RSA("RSA", Digest.SHA256),
  ML_DSA_44("ML-DSA-44", Digest.SHA256);

  final String standardName;

  /** Matters to ECDSA only. */
  final Digest digest;

  Algorithm(String standardName, Digest digest) {
    this.standardName = standardName;
    this.digest = digest;
  }

  public boolean isEcdsa() {
    return this == P256 || this == P384 || this == P521;
  }

  /** The name in configurations and key files, such as {@code ml-dsa-44}. */
  public String id() {
    return standardName.toLowerCase(Locale.ROOT);
  }
}
