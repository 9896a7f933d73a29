package dev.onlooker.node.catalog;

import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.crypto.PublicKey;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Words why entries of one list are ignored, and keeps quiet where the operator has dealt with it.
 */
final class ListObjections {
  private final ListConfig list;
  private final Map<String, LogConfig> own;
  private final Set<PublicKey> ownKeys;
  private final Set<String> disabled;

  /** {@code own} are the logs of the file and of the operator's commands, by origin. */
  ListObjections(ListConfig list, Map<String, LogConfig> own, Set<String> disabled) {
    this.list = list;
    this.own = own;
    this.ownKeys =
        own.values().stream()
            .flatMap(log -> log.log().publicKeys().stream())
            .collect(Collectors.toSet());
    this.disabled = disabled;
  }

  /** For an entry with another key than the operator gave its log. */
  Optional<String> overridden(LogConfig entry) {
    return Optional.ofNullable(own.get(entry.origin()))
        .filter(set -> !set.log().publicKeys().containsAll(entry.log().publicKeys()))
        .map(set -> ignoredKey(list, entry.origin()));
  }

  /** For an entry with another key than a list gave its log before. */
  Optional<String> otherKey(LogConfig entry) {
    if (isSettled(entry.origin()) || ownKeys.containsAll(entry.log().publicKeys())) {
      return Optional.empty();
    }
    String advice =
        entry.isPolledCtLog()
            ? "a CT log with a new key is a new log, so give it an entry under \"logs\" with an"
                + " origin of its own"
            : "to take it, give the log an entry under \"logs\"";
    return Optional.of(ignoredKey(list, entry.origin()) + "; " + advice);
  }

  /** For a polled log whose entry can no longer be used. */
  Optional<String> unusable(String origin) {
    return isSettled(origin)
        ? Optional.empty()
        : Optional.of(
            list
                + ": its entry for "
                + origin
                + " is no longer usable, so the last one stays in force");
  }

  private boolean isSettled(String origin) {
    return own.containsKey(origin) || disabled.contains(origin);
  }

  static String ignoredKey(ListConfig list, String origin) {
    return list + ": it has another key for " + origin + ", which is ignored";
  }
}
