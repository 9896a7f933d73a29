package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.telemetry.Metrics;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the operator how polls are going: metrics always, a line at each change, an alert at last.
 */
public final class PollHealth {
  private static final Logger LOG = LoggerFactory.getLogger(PollHealth.class);

  private final Alerts alerts;
  private final Clock clock;
  private final Consumer<Poll.Outcome> outcomes;

  public PollHealth(Alerts alerts, Clock clock, Metrics metrics) {
    this.alerts = alerts;
    this.clock = clock;
    this.outcomes = metrics.outcomes("onlooker.polls", "Polls of logs", Poll.Outcome.class);
  }

  void succeeded(KnownLog log, Poll.Outcome outcome) {
    outcomes.accept(outcome);
    log.trouble()
        .ifPresent(
            trouble ->
                LOG.info(
                    "{}: polls work again, after {} failed", log.origin(), trouble.failures()));
    log.pollSucceeded();
    alerts.resolve(Alert.Kind.UNREACHABLE, log.origin());
  }

  void failed(KnownLog log, Throwable failure) {
    outcomes.accept(Poll.Outcome.FAILED);
    Instant now = clock.instant();
    // The node's own errors name files on this machine, and a log's last error is public.
    boolean theLogsFault = failure instanceof FetchException;
    KnownLog.Trouble trouble =
        log.pollFailed(
            now,
            theLogsFault
                ? String.valueOf(failure.getMessage())
                : "the node could not cosign the head");
    if (trouble.failures() == 1) {
      LOG.warn("{}: {}", log.origin(), theLogsFault ? failure.getMessage() : failure);
    }
    // Polls of a log that has left our branch always fail, which its split-view alert explains.
    if (theLogsFault
        && !trouble.since().plus(log.config().graceOrDefault()).isAfter(now)
        && !alerts.hasSplitView(log.log())) {
      alerts.raise(
          Alert.Kind.UNREACHABLE,
          log.origin(),
          "No poll has worked since "
              + trouble.since().truncatedTo(ChronoUnit.SECONDS)
              + ". Check the log's url, type and key, or disable it if it has been retired.",
          trouble.errors());
    }
  }

  /** A log that is no longer polled is no longer unreachable. */
  void forgetAllBut(Predicate<String> stillPolled) {
    alerts.open(Alert.Kind.UNREACHABLE).stream()
        .map(Alert::origin)
        .filter(stillPolled.negate())
        .forEach(origin -> alerts.resolve(Alert.Kind.UNREACHABLE, origin));
  }
}
