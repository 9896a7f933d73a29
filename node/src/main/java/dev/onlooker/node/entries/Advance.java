package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.monitor.match.Match;
import java.util.List;

/**
 * What was found in the entries from {@code from} up to but not including {@code to}.
 *
 * @param isPruned the log no longer serves any of them
 */
record Advance(long from, long to, List<Match> matches, List<BadEntry> bad, boolean isPruned) {
  boolean provesAny() {
    return !isPruned && bad.stream().mapToLong(BadEntry::count).sum() < to - from;
  }
}
