package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Raises and resolves a log's warnings from the outcomes of its polls. For use on one event loop.
 */
public final class Faults {
  static final Set<Alert.Kind> KINDS =
      Set.of(
          Alert.Kind.UNREACHABLE,
          Alert.Kind.BAD_SIGNATURE,
          Alert.Kind.UNPROVEN,
          Alert.Kind.ROLLBACK);
  private static final Set<Alert.Kind> OF_HEADS = Set.of(Alert.Kind.UNPROVEN, Alert.Kind.ROLLBACK);

  /** A size that we had cosigned when the log began to show less. */
  private record Mark(long size, Instant since) {}

  private final Alerts alerts;
  private final Warnings warnings;
  private final ForkDetector detector;
  private final Map<String, Mark> behind = new HashMap<>();

  public Faults(Alerts alerts, Warnings warnings, ForkDetector detector) {
    this.alerts = alerts;
    this.warnings = warnings;
    this.detector = detector;
  }

  void judge(KnownLog log, Poll.Result result, Instant now) {
    // Polls of a log that has left our branch always fail, which its critical alert explains.
    boolean forked =
        alerts.hasSplitView(log.log())
            || (log.source().orElse(null) instanceof Follower trail && trail.isSuspect());
    Optional<FetchException> refusal = result.theLogsFault().filter(failure -> !forked);
    boolean noHead = refusal.isPresent() && result.head().isEmpty();
    boolean forged = noHead && refusal.get().isBadSignature();
    Instant failingSince = log.trouble().map(KnownLog.Trouble::since).orElse(now);
    Duration grace = log.config().grace();

    warnings.lasting(
        Alert.Kind.UNREACHABLE,
        log.origin(),
        grace,
        when(
            noHead && !forged,
            log.finding(Alert.Kind.UNREACHABLE, "No poll of the log has worked.", failingSince)));
    warnings.lasting(
        Alert.Kind.BAD_SIGNATURE,
        log.origin(),
        grace,
        when(
            forged,
            log.finding(
                Alert.Kind.BAD_SIGNATURE,
                "The log's head is not signed by any key that is trusted for it.",
                now)));
    if (forked) {
      OF_HEADS.forEach(kind -> warnings.absent(kind, log.origin(), grace));
    } else if (result.head().isEmpty()) {
      OF_HEADS.forEach(kind -> warnings.drop(kind, log.origin()));
    } else {
      Head head = result.head().get();
      // One failure is no ground for a warning, however long the log then asks us to stay away.
      if (refusal.isPresent() && log.trouble().filter(run -> run.failures() > 1).isPresent()) {
        warnings.seen(
            log.finding(
                Alert.Kind.UNPROVEN,
                "The log shows size "
                    + head.size()
                    + ", and does not prove that it extends the cosigned size "
                    + result.ours()
                    + ".",
                now),
            grace);
      } else {
        warnings.waiting(
            Alert.Kind.UNPROVEN,
            log.origin(),
            grace,
            detector.oldestUnproven(log.log()).map(seen -> log.unproven(seen, now)));
      }
      warnings.waiting(
          Alert.Kind.ROLLBACK, log.origin(), grace, rollback(log, head.size(), result.ours(), now));
    }
  }

  private static Optional<Finding> when(boolean found, Finding finding) {
    return found ? Optional.of(finding) : Optional.empty();
  }

  /** A cache that trails the log's pushes is always behind, but it soon reaches any one size. */
  private Optional<Finding> rollback(KnownLog log, long shown, long ours, Instant now) {
    Mark mark =
        behind.compute(
            log.origin(),
            (origin, before) ->
                before != null && shown < before.size
                    ? before
                    : shown < ours ? new Mark(ours, now) : null);
    return Optional.ofNullable(mark)
        .map(
            stuck ->
                log.finding(
                    Alert.Kind.ROLLBACK,
                    "The log had signed size "
                        + stuck.size
                        + ", and now shows only size "
                        + shown
                        + ".",
                    stuck.since));
  }

  void forget(String origin) {
    behind.remove(origin);
    KINDS.forEach(kind -> warnings.drop(kind, origin));
  }
}
