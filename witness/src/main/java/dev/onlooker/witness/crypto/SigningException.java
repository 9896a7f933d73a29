package dev.onlooker.witness.crypto;

/** A key could not be used. The message names the cause and the next step. */
public final class SigningException extends RuntimeException {
  public SigningException(String message) {
    super(message);
  }
}
