package dev.onlooker.node.config;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Log;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/** One log. With no {@code polling}, it only pushes. */
public record LogConfig(Log log, Optional<Polling> polling) {
  /** Where to poll, and how often. */
  public record Polling(SourceType type, URI url, Duration interval) {}
}
