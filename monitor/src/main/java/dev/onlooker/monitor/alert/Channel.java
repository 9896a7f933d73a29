package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.Optional;

/** Somewhere that alerts are sent. Its settings may be secret, so no failure quotes them. */
@Internal
public interface Channel {
  /** What a channel has to send with. */
  record Outlet(Vertx vertx, Fetcher http, FetchSettings settings) {}

  /** What a failure says about trying again. */
  enum Refusal {
    /** It may pass. */
    FOR_NOW,
    /** The service will not take this notice, and may take others. */
    OF_THE_NOTICE,
    /** The service will take nothing more. */
    OF_THE_CHANNEL
  }

  /** A notice has reached some of a channel's recipients, and not the others. */
  final class PartlySent extends RuntimeException {
    private final transient Optional<Channel> rest;

    /** {@code rest} sends to the others alone, and is empty if they have refused for good. */
    public PartlySent(String message, Optional<Channel> rest) {
      super(message, null, false, false);
      this.rest = rest;
    }

    public Optional<Channel> rest() {
      return rest;
    }
  }

  /**
   * Succeeds once the other side has taken the notice, with the HTTP status or 0. Fails with a
   * {@link FetchException} or {@link PartlySent}.
   */
  Future<Integer> send(Notice notice, Outlet outlet);

  /** The service's rule for the status of a failure. By default it is HTTP's. */
  default Refusal refusal(int status) {
    return switch (status) {
      case 400, 413, 422 -> Refusal.OF_THE_NOTICE;
      case 410 -> Refusal.OF_THE_CHANNEL;
      default -> Refusal.FOR_NOW;
    };
  }

  /** How long the service wants to be left alone after a 429 that names no time. */
  default Duration pauseWhenThrottled() {
    return Duration.ZERO;
  }

  /** What to use instead, if the service is ending the way in that this channel takes. */
  default Optional<String> retirement() {
    return Optional.empty();
  }

  /** How often the other side must be told again of what is still open, if it forgets. */
  default Optional<Duration> reminders() {
    return Optional.empty();
  }
}
