package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.format.TrailType;
import java.net.URI;
import java.util.Map;
import java.util.Optional;

/**
 * A trail to follow.
 *
 * @param place a file or a folder, as a {@code file} URI; or an http or WebSocket URL
 * @param maxUnpacked in bytes
 */
public record TrailSpec(
    TrailType type, URI place, Optional<String> token, Keyring keys, long maxUnpacked) {
  public boolean isFile() {
    return place.getScheme().equals("file");
  }

  /** Each witness of a live channel hears other records, so their heads cannot be compared. */
  public boolean isLive() {
    return place.getScheme().startsWith("ws");
  }

  Rules rules() {
    return Rules.of(keys, maxUnpacked);
  }

  Map<String, String> headers() {
    return token
        .map(
            secret ->
                type == TrailType.OPENINTENT
                    ? Map.of("X-API-Key", secret)
                    : Map.of("Authorization", "Bearer " + secret))
        .orElse(Map.of());
  }

  /** The token is a secret. */
  @Override
  public String toString() {
    return type.id() + " at " + place;
  }
}
