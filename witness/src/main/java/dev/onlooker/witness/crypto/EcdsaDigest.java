package dev.onlooker.witness.crypto;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** The hash that an ECDSA signature is made over. */
enum EcdsaDigest {
  SHA256("SHA-256"),
  SHA384("SHA-384"),
  SHA512("SHA-512");

  private final String standardName;

  EcdsaDigest(String standardName) {
    this.standardName = standardName;
  }

  byte[] of(byte[] message) {
    try {
      return MessageDigest.getInstance(standardName).digest(message);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has " + standardName, e);
    }
  }
}
