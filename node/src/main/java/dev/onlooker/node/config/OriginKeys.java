package dev.onlooker.node.config;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Keeps a key whose signatures omit the origin to one log. Otherwise one log's heads would pass for
 * another's, and frame it.
 */
@Internal
public final class OriginKeys {
  private final Map<PublicKey, Log> firstUsers = new HashMap<>();

  /** Takes note of a log's keys, unless one is taken: then it says why not. */
  public Optional<String> claim(Log log) {
    for (NoteKey key : log.keys()) {
      Log other = firstUsers.get(key.publicKey());
      if (other != null
          && !other.origin().equals(log.origin())
          && (omitsOrigin(log, key.publicKey()) || omitsOrigin(other, key.publicKey()))) {
        return Optional.of(
            "its key is also that of "
                + Text.quote(other.origin())
                + ", but an AGTP or RFC 6962 signature does not name its log, so such a key may"
                + " serve one origin only");
      }
    }
    log.keys().forEach(key -> firstUsers.putIfAbsent(key.publicKey(), log));
    return Optional.empty();
  }

  private static boolean omitsOrigin(Log log, PublicKey key) {
    return log.keys().stream()
        .anyMatch(used -> used.publicKey().equals(key) && log.omitsOrigin(used));
  }
}
