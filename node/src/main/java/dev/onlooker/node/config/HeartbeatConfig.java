package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;

/** A URL that the node calls while it is well, so that its death is noticed from outside. */
@Internal
public record HeartbeatConfig(URI url, Duration every) {
  static HeartbeatConfig read(Setting heartbeat) {
    heartbeat.withKeys("url", "every");
    return new HeartbeatConfig(
        heartbeat.get("url").as(Urls::secret),
        heartbeat.get("every").or(Duration.ofMinutes(1), Durations::parse));
  }
}
