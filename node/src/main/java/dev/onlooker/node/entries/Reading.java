package dev.onlooker.node.entries;

import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadStore;
import java.net.URI;
import java.time.Clock;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * What the readers of all logs share.
 *
 * @param watch gives the watch list that is in force
 * @param hasJoinedLate says whether a list that was in force has since added a log
 * @param executor runs their steps, none of which blocks
 */
public record Reading(
    Opener opener,
    HeadStore heads,
    PositionStore positions,
    Supplier<Watch> watch,
    Predicate<String> hasJoinedLate,
    Warnings warnings,
    Executor executor,
    Clock clock) {
  /** Opens a stream, as {@link EntryReader#open} does. */
  public interface Opener {
    EntryStream open(SourceType type, URI url, Head head, long from, long to);
  }

  /** A watch list, with the keys whose matches nobody is told of. */
  public record Watch(WatchList list, Expected expected) {}
}
