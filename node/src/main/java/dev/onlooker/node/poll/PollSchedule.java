package dev.onlooker.node.poll;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** How long to wait before a poll. Every wait is jittered, so that polls do not bunch up. */
final class PollSchedule {
  private static final int MAX_DOUBLINGS = 4;
  private static final Duration LONGEST_BACK_OFF = Duration.ofMinutes(10);
  private static final Duration START_UP_PER_LOG = Duration.ofMillis(10);

  private PollSchedule() {}

  /** A few logs are polled at once; many are spread over their first interval. */
  static Duration first(Duration interval, int logs) {
    return jitter(min(interval, START_UP_PER_LOG.multipliedBy(logs)), 0, 1);
  }

  /** Doubles with each failure in a row, up to a bound, and honours the log's own request. */
  static Duration next(Duration interval, int failures, Duration retryAfter) {
    Duration backedOff = interval.multipliedBy(1L << Math.min(failures, MAX_DOUBLINGS));
    Duration wait = max(interval, min(backedOff, LONGEST_BACK_OFF));
    return max(jitter(wait, 0.9, 1.1), jitter(retryAfter, 1, 1.1));
  }

  /** What is left of a wait that began with a poll. A slow log still gets a tenth of it. */
  static Duration rest(Duration wait, Duration took) {
    return max(wait.minus(took), wait.dividedBy(10).plusMillis(1));
  }

  private static Duration jitter(Duration wait, double low, double high) {
    return Duration.ofMillis(
        Math.max(
            1,
            (long) ((double) wait.toMillis() * ThreadLocalRandom.current().nextDouble(low, high))));
  }

  private static Duration min(Duration a, Duration b) {
    return a.compareTo(b) <= 0 ? a : b;
  }

  private static Duration max(Duration a, Duration b) {
    return a.compareTo(b) >= 0 ? a : b;
  }
}
