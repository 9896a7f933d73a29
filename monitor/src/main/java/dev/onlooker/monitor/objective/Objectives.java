package dev.onlooker.monitor.objective;

import java.time.Duration;

/**
 * What is expected of a log.
 *
 * @param availability the share of {@code window} in which its polls should work
 * @param freshness the share in which our head of it should be fresh
 * @param burnRate how many times faster than it can afford a budget may go, over {@code burnWindow}
 */
public record Objectives(
    double availability, double freshness, Duration window, Duration burnWindow, double burnRate) {
  public static final Objectives DEFAULT =
      new Objectives(0.995, 0.995, Duration.ofDays(30), Duration.ofHours(24), 2);
}
