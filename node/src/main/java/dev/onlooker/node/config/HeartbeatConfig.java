package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;

/** A URL that the node calls while it is well, so that its death is noticed from outside. */
@Internal
public record HeartbeatConfig(URI url, Duration every) {
  private static final Duration USUAL_PERIOD = Duration.ofMinutes(1);

  static HeartbeatConfig read(Setting heartbeat) {
    if (!heartbeat.isMapping()) {
      return new HeartbeatConfig(heartbeat.as(Urls::secret), USUAL_PERIOD);
    }
    heartbeat.withKeys("url", "every");
    return new HeartbeatConfig(
        heartbeat.get("url").as(Urls::secret),
        heartbeat.get("every").or(USUAL_PERIOD, Durations::parse));
  }

  /** Whoever has the URL can hide the node's death. */
  @Override
  public String toString() {
    return "every " + every;
  }
}
