package dev.onlooker.monitor.alert;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * Turns what is seen from moment to moment into warnings that do not flap. A fault must last for a
 * grace period before its alert fires, and be gone for as long before that resolves. Safe for use
 * by several threads.
 */
public final class Warnings {
  /**
   * What happens at {@code due} unless something else is seen first: with no finding, a resolve.
   */
  private record Pending(Optional<Finding> finding, Instant due) {}

  private final Alerts alerts;
  private final Map<Alerts.Slot, Pending> pending = new ConcurrentHashMap<>();

  public Warnings(Alerts alerts) {
    this.alerts = alerts;
  }

  /** Takes whether a fault is there now. */
  public void lasting(Alert.Kind kind, String origin, Duration grace, Optional<Finding> fault) {
    fault.ifPresentOrElse(finding -> seen(finding, grace), () -> absent(kind, origin, grace));
  }

  /**
   * Takes the oldest wait of a kind that is normal while it is short. A new one takes a grace
   * period to show as a fault, so the alert stays for two.
   */
  public void waiting(Alert.Kind kind, String origin, Duration grace, Optional<Finding> wait) {
    wait.filter(finding -> !finding.since().plus(grace).isAfter(alerts.clock.instant()))
        .ifPresentOrElse(
            finding -> seen(finding, grace), () -> absent(kind, origin, grace.multipliedBy(2)));
  }

  /** A fault is there now. If it already was, it keeps the earlier start. */
  public void seen(Finding now, Duration grace) {
    var slot = new Alerts.Slot(now.kind(), now.origin());
    settle(
        slot,
        pending.compute(
            slot,
            (same, before) -> {
              Instant since =
                  Optional.ofNullable(before)
                      .flatMap(Pending::finding)
                      .map(Finding::since)
                      .orElse(now.since());
              return new Pending(
                  Optional.of(
                      new Finding(now.kind(), now.origin(), now.summary(), since, now.errors())),
                  since.plus(grace));
            }));
  }

  /** A fault is not there now. */
  public void absent(Alert.Kind kind, String origin, Duration grace) {
    var slot = new Alerts.Slot(kind, origin);
    if (alerts.open(kind, origin).isEmpty()) {
      pending.remove(slot);
      return;
    }
    settle(
        slot,
        pending.compute(
            slot,
            (same, before) ->
                before != null && before.finding.isEmpty()
                    ? before
                    : new Pending(Optional.empty(), alerts.now().plus(grace))));
  }

  /** Stops judging, as when another replica has taken the log over. An open alert stays open. */
  public void drop(Alert.Kind kind, String origin) {
    pending.remove(new Alerts.Slot(kind, origin));
  }

  /** Resolves at once the warnings that can no longer be judged, such as those of a removed log. */
  public void dismiss(BiPredicate<Alert.Kind, String> isMoot) {
    pending.keySet().removeIf(slot -> isMoot.test(slot.kind(), slot.origin()));
    Stream.of(Alert.Kind.values())
        .filter(kind -> kind.severity() == Alert.Severity.WARNING)
        .flatMap(kind -> alerts.open(kind).stream())
        .filter(alert -> isMoot.test(alert.kind(), alert.origin()))
        .forEach(alert -> alerts.resolve(alert.kind(), alert.origin()));
  }

  /** Fires and resolves what has come due. */
  public void tick() {
    pending.forEach(this::settle);
  }

  private void settle(Alerts.Slot slot, Pending next) {
    if (next.due.isAfter(alerts.clock.instant())) {
      return;
    }
    if (next.finding.isPresent()) {
      alerts.raise(next.finding.get());
    } else if (pending.remove(slot, next)) {
      alerts.resolve(slot.kind(), slot.origin());
    }
  }
}
