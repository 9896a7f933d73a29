package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * What is wrong with a log. Its status alone does not say: a stale log is still {@code ok}.
 *
 * @param alerts its open ones, worst first
 * @param cause in one line
 */
public record Concern(Alert.Severity severity, List<Alert> alerts, String cause) {
  private static final Comparator<Alert> WORST_FIRST =
      Comparator.comparing((Alert alert) -> alert.kind().severity()).thenComparing(Alert::kind);

  /** Empty if nothing is wrong. */
  public static Optional<Concern> of(KnownLog log, LogStatus status, List<Alert> open) {
    if (open.isEmpty() && status != LogStatus.HALTED && status != LogStatus.FAILING) {
      return Optional.empty();
    }
    List<Alert> alerts = open.stream().sorted(WORST_FIRST).toList();
    Optional<Alert> worst = alerts.stream().findFirst();
    if (worst.filter(alert -> alert.kind().severity() == Alert.Severity.CRITICAL).isPresent()) {
      return Optional.of(new Concern(Alert.Severity.CRITICAL, alerts, worst.get().summary()));
    }
    if (status == LogStatus.HALTED) {
      return Optional.of(
          new Concern(
              Alert.Severity.CRITICAL, alerts, "It is not cosigned until an operator resumes it."));
    }
    // An alert keeps the errors of the time when it fired, so the last poll's is the newer.
    return log.trouble()
        .map(trouble -> AlertCauses.inBrief(trouble.lastError()))
        .or(() -> worst.map(AlertCauses::of))
        .map(cause -> new Concern(Alert.Severity.WARNING, alerts, cause));
  }

  /** {@code words} are in lower case. */
  boolean mentions(String words) {
    return cause.toLowerCase(Locale.ROOT).contains(words)
        || Alert.nameOf(severity).equals(words)
        || alerts.stream()
            .anyMatch(alert -> Alert.nameOf(alert.kind()).contains(words.replace(' ', '-')));
  }
}
