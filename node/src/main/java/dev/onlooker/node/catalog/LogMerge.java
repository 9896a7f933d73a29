package dev.onlooker.node.catalog;

import dev.onlooker.node.config.Listing;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.NoteKey;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Makes one log of all that several lists say of it. No I/O. */
final class LogMerge {
  private LogMerge() {}

  /**
   * The key by which a list's CT log is known, since its origin is only the URL that it has today.
   */
  static Optional<PublicKey> ctKeyOf(LogConfig log) {
    return log.isPolledCtLog()
        ? log.log().keys().stream()
            .filter(key -> !key.signsOrigin())
            .findFirst()
            .map(NoteKey::publicKey)
        : Optional.empty();
  }

  /**
   * Whether a second list may name this origin with these keys. A static CT log has two: the one
   * that browsers know, and one that witnesses know. Any other new key could frame the log.
   */
  static boolean isSameLog(LogConfig known, LogConfig offered) {
    return offered.log().keys().stream()
        .allMatch(
            key ->
                known.log().publicKeys().contains(key.publicKey())
                    || known.log().keys().stream()
                        .noneMatch(held -> held.signsOrigin() == key.signsOrigin()));
  }

  /**
   * The entry to poll by: a live one, and not one whose URL another list has already left behind.
   * Among equals it is the first.
   */
  static LogConfig lead(List<LogConfig> entries) {
    List<URI> left =
        entries.stream().flatMap(entry -> entry.listing().movedFrom().stream()).toList();
    return Collections.min(
        entries,
        Comparator.comparing((LogConfig entry) -> entry.url().isEmpty())
            .thenComparing(entry -> entry.listing().isRetired())
            .thenComparing(entry -> entry.url().filter(left::contains).isPresent()));
  }

  static LogConfig merge(String origin, List<LogConfig> entries) {
    if (entries.size() == 1 && entries.get(0).origin().equals(origin)) {
      return entries.get(0);
    }
    LogConfig lead = lead(entries);
    List<NoteKey> keys =
        Stream.concat(Stream.of(lead), entries.stream())
            .flatMap(entry -> entry.log().keys().stream())
            .toList();
    Duration poll =
        entries.stream()
            .filter(LogConfig::isPolled)
            .map(LogConfig::poll)
            .min(Comparator.naturalOrder())
            .orElse(lead.poll());
    long pushesPerDay =
        entries.stream().mapToLong(entry -> entry.listing().pushesPerDay()).max().orElse(0);
    return lead.named(origin, keys)
        .polledEvery(poll)
        .with(
            lifeOf(entries)
                .merged(
                    pushesPerDay,
                    Optional.of(lead.origin()).filter(listed -> !listed.equals(origin))));
  }

  /** A list of logs that push never lets one go, so it says nothing of their lives. */
  static Listing lifeOf(List<LogConfig> entries) {
    return entries.stream()
        .filter(entry -> entry.url().isPresent())
        .map(LogConfig::listing)
        .reduce(Listing::and)
        .orElse(Listing.NONE);
  }
}
