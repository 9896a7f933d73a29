package dev.onlooker.monitor.alert;

import dev.onlooker.witness.wire.Internal;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/**
 * Fires and resolves warnings for the checks that judge a log again and again, so that none flaps.
 * A fault must last for a grace period before its alert fires, and be gone for as long before that
 * resolves. Grace is elapsed time, so a jump of the clock does not shorten it. Safe for use by
 * several threads.
 */
@Internal
public final class Warnings {
  /**
   * What happens at {@code due} unless something else is seen first: with no finding, a resolve.
   */
  private record Pending(Optional<Finding> finding, long due) {}

  /** A wait, known by its start, which is a fault from {@code due} on. */
  private record Wait(Instant since, long due) {}

  private final Alerts alerts;
  private final LongSupplier nanos;
  private final Map<Alerts.Slot, Pending> pending = new ConcurrentHashMap<>();
  private final Map<Alerts.Slot, Wait> waits = new ConcurrentHashMap<>();
  private volatile BiPredicate<Alert.Kind, String> moot = (kind, origin) -> false;

  /** {@code nanos} counts as {@link System#nanoTime} does. */
  public Warnings(Alerts alerts, LongSupplier nanos) {
    this.alerts = alerts;
    this.nanos = nanos;
  }

  /** Takes whether a fault is there now. */
  public void lasting(Alert.Kind kind, String origin, Duration grace, Optional<Finding> fault) {
    fault.ifPresentOrElse(finding -> seen(finding, grace), () -> absent(kind, origin, grace));
  }

  /**
   * Takes the oldest wait of a kind that is normal while it is short. A new one takes a grace
   * period to show as a fault, so the alert stays for two.
   *
   * @return whether it has lasted long enough to be one
   */
  public boolean waiting(Alert.Kind kind, String origin, Duration grace, Optional<Finding> oldest) {
    var slot = new Alerts.Slot(kind, origin);
    Wait wait =
        waits.compute(
            slot,
            (same, before) ->
                oldest
                    .map(Finding::since)
                    .map(
                        since ->
                            before != null && before.since.equals(since)
                                ? before
                                : new Wait(since, after(grace)))
                    .orElse(null));
    if (wait == null || !hasCome(wait.due)) {
      absent(kind, origin, grace.multipliedBy(2));
      return false;
    }
    var overdue = new Pending(oldest, wait.due);
    pending.put(slot, overdue);
    settle(slot, overdue);
    return true;
  }

  /** A fault is there now. If it already was, it keeps the earlier start. */
  public void seen(Finding now, Duration grace) {
    var slot = new Alerts.Slot(now.kind(), now.origin());
    settle(
        slot,
        pending.compute(
            slot,
            (same, before) ->
                before == null || before.finding.isEmpty()
                    ? new Pending(Optional.of(now), after(grace))
                    : new Pending(
                        before.finding.map(
                            first ->
                                new Finding(
                                    now.kind(),
                                    now.origin(),
                                    now.summary(),
                                    first.since(),
                                    now.errors())),
                        before.due)));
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
                    : new Pending(Optional.empty(), after(grace))));
  }

  /** Stops judging, as when another replica has taken the log over. An open alert stays open. */
  public void drop(Alert.Kind kind, String origin) {
    pending.remove(new Alerts.Slot(kind, origin));
  }

  /** Resolves at once the warnings that can no longer be judged, such as those of a removed log. */
  public void dismiss(BiPredicate<Alert.Kind, String> isMoot) {
    Stream.of(pending, waits)
        .forEach(all -> all.keySet().removeIf(slot -> isMoot.test(slot.kind(), slot.origin())));
    Stream.of(Alert.Kind.values())
        .filter(kind -> kind.severity() == Alert.Severity.WARNING)
        .flatMap(kind -> alerts.open(kind).stream())
        .filter(alert -> isMoot.test(alert.kind(), alert.origin()))
        .forEach(alert -> alerts.resolve(alert.kind(), alert.origin()));
  }

  /** The same, now and whenever a check that is still under way would raise one again. */
  public void keepDismissing(BiPredicate<Alert.Kind, String> isMoot) {
    moot = isMoot;
    dismiss(isMoot);
  }

  /** The time by which grace is counted. */
  public long nanos() {
    return nanos.getAsLong();
  }

  /** Fires and resolves what has come due. */
  public void tick() {
    pending.forEach(this::settle);
  }

  private void settle(Alerts.Slot slot, Pending next) {
    if (!hasCome(next.due)) {
      return;
    }
    if (next.finding.isPresent() && !moot.test(slot.kind(), slot.origin())) {
      alerts.raise(next.finding.get());
    } else if (pending.remove(slot, next)) {
      alerts.resolve(slot.kind(), slot.origin());
    }
  }

  private long after(Duration wait) {
    return nanos.getAsLong() + wait.toNanos();
  }

  private boolean hasCome(long due) {
    return nanos.getAsLong() - due >= 0;
  }
}
