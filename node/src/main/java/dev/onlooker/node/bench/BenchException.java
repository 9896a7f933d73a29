package dev.onlooker.node.bench;

/** Why a witness cannot be measured. The message is for the user. */
public final class BenchException extends RuntimeException {
  BenchException(String message) {
    super(message);
  }
}
