package dev.onlooker.node.config;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;
import java.util.List;

/**
 * Another witness to follow.
 *
 * @param poll the time between rounds of a witness that is not an Onlooker, and the longest
 *     back-off
 */
@Internal
public record PeerConfig(URI url, List<NoteKey> keys, Duration poll) {
  /** What we call it. What it calls itself is not verified. */
  public String name() {
    return keys.stream().flatMap(key -> key.name().stream()).findFirst().orElse(url.getAuthority());
  }
}
