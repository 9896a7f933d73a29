package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.witness.Head;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Compares the time in each cosigned head, where it has one, with this machine's. */
public record ClockCheck(Warnings warnings, Clock clock) {
  private static final Duration TOLERANCE = Duration.ofMinutes(1);

  public void cosigned(KnownLog log, Head head) {
    head.time()
        .ifPresent(
            time -> {
              Instant now = clock.instant();
              warnings.lasting(
                  Alert.Kind.CLOCK_SKEW,
                  log.origin(),
                  log.config().grace(),
                  Optional.of(Duration.between(now, time))
                      .filter(ahead -> ahead.compareTo(TOLERANCE) > 0)
                      .map(
                          ahead ->
                              log.finding(
                                  Alert.Kind.CLOCK_SKEW,
                                  "The log's head is dated "
                                      + ahead.toSeconds()
                                      + " s ahead of this node's clock.",
                                  now)));
            });
  }
}
