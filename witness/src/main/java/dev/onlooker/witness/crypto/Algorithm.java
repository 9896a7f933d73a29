package dev.onlooker.witness.crypto;

import java.util.Locale;

/** The kinds of key that a log or a witness may have. */
public enum Algorithm {
  ED25519("Ed25519", EcdsaDigest.SHA512),
  P256("P-256", EcdsaDigest.SHA256),
  P384("P-384", EcdsaDigest.SHA384),
  P521("P-521", EcdsaDigest.SHA512),
  RSA("RSA", EcdsaDigest.SHA256),
  ML_DSA_44("ML-DSA-44", EcdsaDigest.SHA256);

  final String standardName;

  /** Matters to ECDSA only. */
  final EcdsaDigest digest;

  Algorithm(String standardName, EcdsaDigest digest) {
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
