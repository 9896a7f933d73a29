package dev.onlooker.monitor.alert;

import dev.onlooker.witness.wire.Internal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * One channel as the operator has configured it: where to send, which alerts, and when to gather
 * them into a digest.
 *
 * @param name names it in the outbox and in log lines
 * @param digest empty if every alert goes by itself
 * @param matchDigest the same for matches
 */
@Internal
public record Route(
    String name,
    Channel channel,
    Filter filter,
    Optional<Pace> digest,
    Optional<Pace> matchDigest) {
  public Route(String name, Channel channel, Filter filter, Optional<Pace> digest) {
    this(name, channel, filter, digest, digest);
  }

  /** The least severity to send. An empty set leaves nothing out. */
  public record Filter(Alert.Severity severity, Set<Alert.Kind> kinds, Set<String> origins) {
    /** Whether it takes any kind of critical alert. */
    public boolean takesCritical() {
      return kinds.isEmpty()
          || kinds.stream().anyMatch(kind -> kind.severity() == Alert.Severity.CRITICAL);
    }

    /** An alert that is about no log bears on them all, so no choice of logs holds it back. */
    public boolean takes(Alert.Kind kind, String origin) {
      return takes(kind) && (origins.isEmpty() || origins.contains(origin) || !kind.isAboutALog());
    }

    /** Whether it takes this kind for any log. */
    public boolean takes(Alert.Kind kind) {
      return kind.severity().compareTo(severity) <= 0 && (kinds.isEmpty() || kinds.contains(kind));
    }
  }

  /** In each period, so many alerts of a kind go by themselves, and one digest takes the rest. */
  public record Pace(int after, Duration every) {}

  /** Whether this channel, as one of {@code all}, is told of an alert. */
  boolean takes(Alert alert, List<Route> all) {
    if (alert.kind() != Alert.Kind.CHANNEL_FAILING) {
      return filter.takes(alert.kind(), alert.origin());
    }
    List<Route> others = all.stream().filter(route -> !route.name.equals(alert.origin())).toList();
    boolean losesCritical =
        all.stream()
            .anyMatch(route -> route.name.equals(alert.origin()) && route.filter.takesCritical());
    // No filter may leave the operator unaware that a channel is lost.
    return !name.equals(alert.origin())
        && (wantsFailures(losesCritical)
            || others.stream().noneMatch(route -> route.wantsFailures(losesCritical)));
  }

  private boolean wantsFailures(boolean losesCritical) {
    return filter.takes(Alert.Kind.CHANNEL_FAILING)
        || filter.kinds.contains(Alert.Kind.CHANNEL_FAILING)
        || (losesCritical && filter.takesCritical());
  }

  /** A channel's settings may be secret. */
  @Override
  public String toString() {
    return name;
  }
}
