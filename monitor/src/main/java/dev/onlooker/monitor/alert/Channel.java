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

  /**
   * Succeeds once the other side has taken the notice, with the HTTP status or 0. Fails with a
   * {@link FetchException}.
   */
  Future<Integer> send(Notice notice, Outlet outlet);

  /** How often the other side must be told again of what is still open, if it forgets. */
  default Optional<Duration> reminders() {
    return Optional.empty();
  }
}
