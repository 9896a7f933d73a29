package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/** Downloads that draw on the same hosts' allowances as a {@link Fetcher}, and give way to it. */
@Internal
public interface BulkTraffic {
  /** A request is going to this URL, and uses up one of its host's turns. */
  void leaveTurn(URI url);

  /**
   * The host has refused a request as one too many. If the downloads may be why, they pause, and
   * this says when to send it again.
   *
   * @param retries how often it has been sent again already
   */
  Optional<Duration> makeRoom(URI url, int retries);
}
