package dev.onlooker.monitor.entries.source;

import java.util.List;
import java.util.Optional;

/** Cuts one format's entries out of a body. */
interface EntryParser {
  /**
   * Adds up to {@code count} entries to an empty list, and ignores whatever follows them.
   *
   * @param first the index of the body's first entry
   * @return what is wrong with the next entry, if that is why there are fewer
   */
  Optional<String> parse(byte[] body, long first, int count, List<Entry> entries);

  /**
   * Whether a body that broke off is not in this format at all.
   *
   * @param found how many entries were cut out of it
   */
  boolean isForeign(byte[] body, int found);
}
