package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;

/**
 * A list of logs, at a file: or http(s) URL.
 *
 * @param poll the interval for those of its logs that can be polled
 */
@Internal
public record ListConfig(URI location, Duration refresh, Duration poll) {
  public boolean isFile() {
    return location.getScheme().equals("file");
  }

  /** How messages name it. */
  @Override
  public String toString() {
    return isFile() ? Path.of(location).toString() : location.toString();
  }
}
