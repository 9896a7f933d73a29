package dev.onlooker.witness.crypto;

/** Well-formed input lacks a good signature by a trusted key. */
public final class BadSignatureException extends Exception {
  public BadSignatureException(String message) {
    // Anyone can cause this at will, and a stack trace would add nothing but cost.
    super(message, null, false, false);
  }
}
