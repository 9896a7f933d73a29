package dev.onlooker.monitor.source;

import java.time.Duration;

/** A log gave no usable answer. That is never evidence: anyone on the path can cause it. */
public final class FetchException extends RuntimeException {
  private final int status;
  private final Duration retryAfter;

  public FetchException(String message) {
    this(message, 0, Duration.ZERO);
  }

  FetchException(String message, int status, Duration retryAfter) {
    super(message, null, false, false);
    this.status = status;
    this.retryAfter = retryAfter;
  }

  /** How long the log asked us to stay away; zero if it did not say. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /** Object stores answer 403 for a missing file when listing is not allowed. */
  boolean isMissing() {
    return status == 404 || status == 410 || status == 403;
  }
}
