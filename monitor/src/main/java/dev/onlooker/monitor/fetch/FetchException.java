package dev.onlooker.monitor.fetch;

import java.time.Duration;

/** A server gave no usable answer. That is never evidence: anyone on the path can cause it. */
public final class FetchException extends RuntimeException {
  private final int status;
  private final Duration retryAfter;
  private final boolean badSignature;
  private final String reason;

  public FetchException(String message) {
    this(message, 0, Duration.ZERO);
  }

  public FetchException(String message, int status, Duration retryAfter) {
    this(message, status, retryAfter, false, "");
  }

  /** A refusal, with the server's own words. */
  public FetchException(String message, int status, Duration retryAfter, String reason) {
    this(message, status, retryAfter, false, reason);
  }

  private FetchException(
      String message, int status, Duration retryAfter, boolean badSignature, String reason) {
    super(message, null, false, false);
    this.badSignature = badSignature;
    this.reason = reason;
    this.status = status;
    this.retryAfter = retryAfter;
  }

  /** The server answered, but not with what was asked for. */
  public static FetchException wrongContent(String message) {
    return new FetchException(message, 200, Duration.ZERO);
  }

  /** The server answered with a head that no trusted key signed. */
  public static FetchException badSignature(String message) {
    return new FetchException(message, 200, Duration.ZERO, true, "");
  }

  /** The same failure, with more to say. */
  public FetchException adding(String more) {
    return new FetchException(getMessage() + more, status, retryAfter, badSignature, reason);
  }

  public boolean isBadSignature() {
    return badSignature;
  }

  /** The status that the server answered with; zero if it gave none. */
  public int status() {
    return status;
  }

  /** How long the server asked us to stay away; zero if it did not say. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /**
   * Why the server says that it refused, on one printable line and without the request's URL or
   * credentials; empty if it did not say.
   */
  public String reason() {
    return reason;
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
