package dev.onlooker.witness.verify;

import dev.onlooker.witness.wire.Text;

/** None of the trusted keys is for this log, so its signature could not be checked at all. */
public final class UnknownLogException extends Exception {
  private final String origin;

  public UnknownLogException(String origin) {
    super("no trusted key is for the log " + Text.quote(origin), null, false, false);
    this.origin = origin;
  }

  /** The origin that the input claims. */
  public String origin() {
    return origin;
  }
}
