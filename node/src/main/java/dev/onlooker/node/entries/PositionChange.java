package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.monitor.match.Match;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What an {@link Advance} makes of a stored position, and what is to be stored with it. An entry
 * that is gone past is always one of four things: proven, in a gap, reported as bad, or reported as
 * pruned. No I/O.
 *
 * @param bad those that are to be reported now
 * @param pruned the same for entries that the log no longer serves
 */
record PositionChange(
    Position position, List<Match> matches, List<BadEntry> bad, Optional<Gap> pruned) {
  /**
   * A cache may lack a tile, or hold one that is cut short, for a while, and that must not accuse
   * the log.
   */
  private static final Duration TO_MEND = Duration.ofSeconds(15);

  /**
   * A lane has read on. Whatever of that another replica has stored first changes nothing.
   *
   * @param skipped what the lane left out just before the advance, since the log does not serve it
   */
  static PositionChange ofLane(
      Position stored, Lane lane, Optional<Gap> skipped, Advance advance, Instant now) {
    long done = stored.of(lane);
    if (done < skipped.map(Gap::start).orElse(advance.from()) || done >= advance.to()) {
      return none(stored);
    }
    Gaps gaps =
        skipped
            .flatMap(gap -> gap.within(done, advance.from()))
            .map(stored.gaps()::with)
            .orElse(stored.gaps());
    var fresh = new Gap(Math.max(done, advance.from()), advance.to(), false, now);
    return settle(stored.movedTo(lane, advance.to()).with(gaps, 0), fresh, advance, now);
  }

  /** Part of a gap has been read again. */
  static PositionChange ofGap(Position stored, Advance advance, Instant now) {
    return stored
        .gaps()
        .holding(advance.from(), advance.to())
        .flatMap(gap -> gap.within(advance.from(), advance.to()))
        .map(
            part ->
                settle(
                    stored.with(
                        stored.gaps().without(part.start(), part.end()),
                        part.isReported() ? -part.count() : 0),
                    part,
                    advance,
                    now))
        .orElse(none(stored));
  }

  private static PositionChange none(Position stored) {
    return new PositionChange(stored, List.of(), List.of(), Optional.empty());
  }

  /** {@code range} is the part of the advance that is news, as it stood until now. */
  private static PositionChange settle(Position before, Gap range, Advance advance, Instant now) {
    boolean isDue =
        range.isReported()
            || Duration.between(range.since(), now).abs().compareTo(TO_MEND) >= 0
            || before.gaps().isFull();
    if (advance.isPruned()) {
      var gone = new Gap(range.start(), range.end(), isDue, range.since());
      return new PositionChange(
          before.with(gone),
          List.of(),
          List.of(),
          Optional.of(gone).filter(news -> isDue && !range.isReported()));
    }
    Position position = before;
    var toReport = new ArrayList<BadEntry>();
    for (BadEntry bad : advance.bad()) {
      boolean isReported = isDue || !bad.isOfDamagedAnswer() || position.gaps().isFull();
      Optional<Gap> gap =
          new Gap(bad.index(), bad.index() + bad.count(), isReported, range.since())
              .within(range.start(), range.end());
      if (gap.isPresent()) {
        position = position.with(gap.get());
        if (isReported && !range.isReported()) {
          toReport.add(bad);
        }
      }
    }
    List<Match> matches =
        advance.matches().stream().filter(match -> match.index() >= range.start()).toList();
    return new PositionChange(position, matches, toReport, Optional.empty());
  }
}
