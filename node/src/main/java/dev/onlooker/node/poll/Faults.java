package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.logs.KnownLog;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Raises and resolves a log's warnings by its {@link Ailment}. For use on one event loop. */
public final class Faults {
  private final Alerts alerts;
  private final Warnings warnings;
  private final ForkDetector detector;
  private final Symptoms symptoms = new Symptoms();
  private final Map<String, Ailment> ailments = new HashMap<>();

  public Faults(Alerts alerts, Warnings warnings, ForkDetector detector) {
    this.alerts = alerts;
    this.warnings = warnings;
    this.detector = detector;
  }

  void judge(KnownLog log, Poll.Result result, Optional<Finding> stale, Instant now) {
    // Polls of a log that has left our branch always fail, which its critical alert explains.
    boolean forked =
        alerts.hasSplitView(log.log())
            || (log.source().orElse(null) instanceof Follower trail && trail.isSuspect());
    Optional<Finding> symptom = forked ? Optional.empty() : symptoms.of(log, result, stale, now);
    if (symptom.isEmpty() && result.head().isEmpty() && !forked) {
      excuse(log);
      return;
    }
    symptom.ifPresentOrElse(seen -> ail(log, seen), () -> recover(log));

    Ailment ailment = ailments.get(log.origin());
    if (ailment != null && ailment.hasShown(Alert.Kind.UNPROVEN)) {
      return;
    }
    if (forked) {
      warnings.absent(Alert.Kind.UNPROVEN, log.origin(), log.config().grace());
    } else if (result.head().isEmpty()) {
      warnings.drop(Alert.Kind.UNPROVEN, log.origin());
    } else {
      // A log can be well to us, and still not link a head that it showed to someone else.
      warnings.waiting(
          Alert.Kind.UNPROVEN,
          log.origin(),
          log.config().grace(),
          detector.oldestUnproven(log.log()).map(seen -> log.unproven(seen, now)));
    }
  }

  private void ail(KnownLog log, Finding seen) {
    String origin = log.origin();
    long now = warnings.nanos();
    Ailment ailment = ailments.computeIfAbsent(origin, first -> new Ailment(seen.kind(), now));
    // Unless the polls themselves fail to link, that warning is about a head that others were
    // shown.
    boolean unlinked = seen.kind() == Alert.Kind.UNPROVEN || ailment.hasShown(Alert.Kind.UNPROVEN);
    List<Alert.Kind> kinds =
        Ailment.SYMPTOMS.stream().filter(kind -> unlinked || kind != Alert.Kind.UNPROVEN).toList();
    Ailment.Plan plan =
        ailment.observe(
            seen,
            now,
            log.config().grace(),
            kinds.stream()
                .filter(kind -> alerts.open(kind, origin).isPresent())
                .collect(Collectors.toSet()));
    kinds.forEach(kind -> warnings.drop(kind, origin));
    plan.warning().ifPresent(warning -> warnings.seen(warning, plan.after()));
    plan.disproved().forEach(kind -> alerts.resolve(kind, origin));
  }

  /** Silence that is not held against the log clears it of nothing else that it has shown. */
  private void excuse(KnownLog log) {
    for (Alert.Kind kind : Ailment.SYMPTOMS) {
      if (log.life() != Life.USABLE
          && (kind == Alert.Kind.UNREACHABLE || kind == Alert.Kind.STALE)) {
        ailments.computeIfPresent(
            log.origin(), (origin, ailment) -> ailment.hasShown(kind) ? null : ailment);
        warnings.absent(kind, log.origin(), log.config().grace());
      } else {
        warnings.drop(kind, log.origin());
      }
    }
  }

  private void recover(KnownLog log) {
    ailments.remove(log.origin());
    Duration grace = log.config().grace();
    for (Alert.Kind kind : Ailment.SYMPTOMS) {
      if (kind != Alert.Kind.UNPROVEN) {
        // A cache that has caught up once may stick again, which takes a grace period to show.
        warnings.absent(
            kind, log.origin(), kind == Alert.Kind.ROLLBACK ? grace.multipliedBy(2) : grace);
      }
    }
  }

  void forget(String origin) {
    ailments.remove(origin);
    symptoms.forget(origin);
    Ailment.SYMPTOMS.forEach(kind -> warnings.drop(kind, origin));
  }
}
