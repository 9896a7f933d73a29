package dev.onlooker.monitor.objective;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Json;
import java.time.Duration;
import java.util.Locale;

/**
 * One indicator against its target. Time in which the node was not watching counts as good, so that
 * a new log's first failure does not spend its whole budget.
 *
 * @param watched how much of the window was watched
 * @param bad how much of it was bad
 * @param recentlyBad how much of the burn window was bad
 */
public record Budget(
    String name,
    double target,
    Objectives objectives,
    Duration watched,
    Duration bad,
    Duration recentlyBad) {
  /** A burn this many times the rate that alerts is critical. */
  private static final int CRITICAL_FACTOR = 5;

  /** From best to worst. */
  public enum Status {
    HEALTHY,
    UNKNOWN,
    WARNING,
    CRITICAL,
    EXHAUSTED
  }

  /** The share of the budget that is left. */
  public double remaining() {
    return Math.max(0, 1 - spent(bad, objectives.window()));
  }

  /** At 1, the budget lasts exactly one window. */
  public double burnRate() {
    return spent(recentlyBad, objectives.burnWindow());
  }

  private double spent(Duration time, Duration span) {
    return (double) time.toMillis() / ((1 - target) * (double) span.toMillis());
  }

  public boolean isBurning() {
    return burnRate() >= objectives.burnRate();
  }

  public Status status() {
    if (remaining() == 0) {
      return Status.EXHAUSTED;
    }
    if (isBurning()) {
      return burnRate() >= CRITICAL_FACTOR * objectives.burnRate()
          ? Status.CRITICAL
          : Status.WARNING;
    }
    boolean tooEarly = watched.compareTo(objectives.burnWindow()) < 0 && spent(bad, watched) > 1;
    return watched.isZero() || tooEarly ? Status.UNKNOWN : Status.HEALTHY;
  }

  public ObjectNode toJson() {
    return Json.object()
        .put("status", status().name().toLowerCase(Locale.ROOT))
        .put("target", target)
        .put(
            "value",
            watched.isZero()
                ? null
                : rounded(1 - (double) bad.toMillis() / (double) watched.toMillis()))
        .put("watchedSeconds", (double) watched.toMillis() / 1000)
        .put("badSeconds", (double) bad.toMillis() / 1000)
        .put("budgetRemaining", rounded(remaining()))
        .put("burnRate", rounded(burnRate()));
  }

  private static Double rounded(double value) {
    return Math.rint(value * 1e6) / 1e6;
  }
}
