package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import java.time.Duration;

/** A server gave no usable answer. That is never evidence: anyone on the path can cause it. */
public final class FetchException extends RuntimeException {
  private enum Kind {
    BAD_SIGNATURE,
    TOO_LARGE,
    OTHER
  }

  private final int status;
  private final Duration retryAfter;
  private final Kind kind;
  private final String reason;

  public FetchException(String message) {
    this(message, 0, Duration.ZERO);
  }

  public FetchException(String message, int status, Duration retryAfter) {
    this(message, status, retryAfter, Kind.OTHER, "");
  }

  /** A refusal, with the server's own words. */
  public FetchException(String message, int status, Duration retryAfter, String reason) {
    this(message, status, retryAfter, Kind.OTHER, reason);
  }

  private FetchException(
      String message, int status, Duration retryAfter, Kind kind, String reason) {
    super(message, null, false, false);
    this.kind = kind;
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
    return new FetchException(message, 200, Duration.ZERO, Kind.BAD_SIGNATURE, "");
  }

  static FetchException tooLarge(String message) {
    return new FetchException(message, 0, Duration.ZERO, Kind.TOO_LARGE, "");
  }

  FetchException after(String start) {
    return new FetchException(start + getMessage(), status, retryAfter, kind, reason);
  }

  /** The same failure, with more to say. */
  public FetchException adding(String more) {
    return new FetchException(getMessage() + more, status, retryAfter, kind, reason);
  }

  public boolean isBadSignature() {
    return kind == Kind.BAD_SIGNATURE;
  }

  /** Whether the answer passed the request's limit. */
  @Internal
  public boolean isTooLarge() {
    return kind == Kind.TOO_LARGE;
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
