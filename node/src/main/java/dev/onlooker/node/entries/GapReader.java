package dev.onlooker.node.entries;

import dev.onlooker.node.logs.KnownLog;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Tries one log's gaps again, each after a pause as long as it is old. All its methods run on
 * {@link Reading#executor}.
 */
final class GapReader {
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final Duration LONGEST_PAUSE_IF_REPORTED = Duration.ofHours(6);

  private final Reading reading;
  private final ChangeCommitter store;
  private final PassRunner unread;

  /** Its errors are kept apart: those entries have had their alert. */
  private final PassRunner bad;

  /** By the start of each gap. */
  private final Map<Long, Long> dueAt = new HashMap<>();

  GapReader(Reading reading, KnownLog log, ChangeCommitter store) {
    this.reading = reading;
    this.store = store;
    this.unread = new PassRunner(reading, log);
    this.bad = new PassRunner(reading, log);
  }

  void readOn(Gaps gaps) {
    dueAt.keySet().retainAll(gaps.all().stream().map(Gap::start).toList());
    if (gaps.unread() == 0) {
      unread.forgetErrors();
    }
    long now = reading.warnings().nanos();
    if (!unread.isBusy() && !bad.isBusy()) {
      gaps.all().stream()
          .filter(gap -> now - dueAt.getOrDefault(gap.start(), now) >= 0)
          .min(Comparator.comparingLong(gap -> dueAt.getOrDefault(gap.start(), now) - now))
          .ifPresent(this::tryAgain);
    }
  }

  private void tryAgain(Gap gap) {
    Duration pause =
        Collections.min(
            List.of(ageOf(gap), gap.isReported() ? LONGEST_PAUSE_IF_REPORTED : LONGEST_PAUSE));
    (gap.isReported() ? bad : unread)
        .run(
            gap.start(),
            gap.end(),
            advance ->
                store
                    .commit(
                        stored -> PositionChange.ofGap(stored, advance, reading.clock().instant()))
                    // A log that is still all wrong is not worth reading to its end again.
                    .thenApply(stored -> !gap.isReported() || advance.provesAny()),
            failure -> dueAt.put(gap.start(), reading.warnings().nanos() + pause.toNanos()));
  }

  private Duration ageOf(Gap gap) {
    return Duration.between(gap.since(), reading.clock().instant()).abs();
  }

  /** Whether the log has failed to serve some entries for this long. */
  boolean isStuck(Gaps gaps, Duration period) {
    return !errors().isEmpty()
        && gaps.all().stream()
            .anyMatch(gap -> !gap.isReported() && ageOf(gap).compareTo(period) >= 0);
  }

  List<String> errors() {
    return unread.errors();
  }

  void stop() {
    unread.stop();
    bad.stop();
  }
}
