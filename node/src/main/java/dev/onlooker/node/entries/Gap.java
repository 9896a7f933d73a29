package dev.onlooker.node.entries;

import java.time.Instant;
import java.util.Optional;

/**
 * Entries that reading has gone past without proving them, from {@code start} up to but not
 * including {@code end}. They are tried again, since a log or a cache may mend.
 *
 * @param isReported an alert is to name them as bad or pruned; if not, they still count as unread
 * @param since when they first failed
 */
record Gap(long start, long end, boolean isReported, Instant since) {
  long count() {
    return end - start;
  }

  /** Empty if none of it is in that range. */
  Optional<Gap> within(long from, long to) {
    var part = new Gap(Math.max(start, from), Math.min(end, to), isReported, since);
    return Optional.of(part).filter(some -> some.count() > 0);
  }
}
