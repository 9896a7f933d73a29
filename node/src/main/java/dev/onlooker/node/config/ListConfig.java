package dev.onlooker.node.config;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/**
 * A list of logs, at a file: or http(s) URL.
 *
 * @param poll the interval for those of its logs that can be polled
 * @param entries which entries of its logs are read, if it says
 * @param enforceQpd its logs get no more cosignatures in a day than it says that they ask for
 */
@Internal
public record ListConfig(
    URI location,
    Duration refresh,
    Duration poll,
    Optional<Signed> signed,
    boolean enforceQpd,
    Optional<Entries> entries) {
  /** The key that must have signed the list, and where its detached signature is. */
  public record Signed(PublicKey key, URI signature) {}

  public ListConfig(URI location, Duration refresh, Duration poll) {
    this(location, refresh, poll, Optional.empty(), false, Optional.empty());
  }

  public boolean isFile() {
    return location.getScheme().equals("file");
  }

  /** How messages name it. They reach the channels, and a query may hold a token. */
  @Override
  public String toString() {
    return isFile() ? Path.of(location).toString() : location.toString().replaceFirst("\\?.*", "");
  }
}
