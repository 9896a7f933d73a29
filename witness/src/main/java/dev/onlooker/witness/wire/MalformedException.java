package dev.onlooker.witness.wire;

/** Input is not in the form that it should have. The message names the cause. */
public final class MalformedException extends Exception {
  public MalformedException(String message) {
    // Anyone can cause this at will, and a stack trace would add nothing but cost.
    super(message, null, false, false);
  }
}
