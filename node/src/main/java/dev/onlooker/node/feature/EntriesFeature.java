package dev.onlooker.node.feature;

import dev.onlooker.node.entries.ReadingProgress;
import java.util.Optional;

/**
 * Reads the entries of the logs that ask for it, audits them and matches them to the watch list.
 */
public final class EntriesFeature implements Feature {
  /** Empty for a log whose entries are not read. It does not block. */
  public Optional<ReadingProgress> progressOf(String origin) {
    return Optional.empty();
  }
}
