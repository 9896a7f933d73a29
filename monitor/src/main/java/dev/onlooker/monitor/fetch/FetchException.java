package dev.onlooker.monitor.fetch;

import java.time.Duration;

/** A server gave no usable answer. That is never evidence: anyone on the path can cause it. */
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

  /** The server answered, but not with what was asked for. */
  public static FetchException wrongContent(String message) {
    return new FetchException(message, 200, Duration.ZERO);
  }

  /** How long the server asked us to stay away; zero if it did not say. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /** Object stores answer 403 for a missing file when listing is not allowed. */
  public boolean isMissing() {
    return status == 404 || status == 410 || status == 403;
  }

  /** Whether the server is up, so that the request itself may be what is wrong. */
  public boolean suggestsWrongRequest() {
    return status >= 200 && status < 500 && status != 429;
  }
}
