package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Failures;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the operator how logs are doing: metrics always, a line at each change, a warning at last.
 */
public final class PollHealth {
  private static final Logger LOG = LoggerFactory.getLogger(PollHealth.class);

  private final Warnings warnings;
  private final Faults faults;
  final Freshness freshness;
  private final StatementWatch statements;
  private final Clock clock;
  private final Consumer<Poll.Outcome> outcomes;

  public PollHealth(
      Warnings warnings,
      Faults faults,
      Freshness freshness,
      StatementWatch statements,
      Clock clock,
      Metrics metrics) {
    this.warnings = warnings;
    this.faults = faults;
    this.freshness = freshness;
    this.statements = statements;
    this.clock = clock;
    this.outcomes = metrics.outcomes("onlooker.polls", "Polls of logs", Poll.Outcome.class);
  }

  void polled(KnownLog log, Poll.Result result) {
    outcomes.accept(result.outcome());
    Instant now = clock.instant();
    if (result.failure().isEmpty()) {
      log.trouble()
          .ifPresent(
              trouble ->
                  LOG.info(
                      "{}: polls work again, after {} failed", log.origin(), trouble.failures()));
      log.pollSucceeded();
    } else {
      // The node's own errors name files on this machine, and a log's last error is public.
      Optional<String> shown =
          result.theLogsFault().map(failure -> String.valueOf(failure.getMessage()));
      if (log.pollFailed(now, shown.orElse("the node could not cosign the head")).failures() == 1) {
        LOG.warn("{}: {}", log.origin(), shown.orElse(describe(result.failure().get())));
      }
    }
    faults.judge(log, result, now);
    freshness.polled(log, result);
    statements.polled(log, result);
  }

  private static String describe(Throwable ours) {
    Throwable cause = Failures.unwrap(ours);
    return cause instanceof StoreException ? String.valueOf(cause.getMessage()) : cause.toString();
  }

  /** The log is another replica's to judge, or its settings have changed. */
  void forget(String origin) {
    faults.forget(origin);
    freshness.forget(origin);
    statements.forget(origin);
  }

  /** Resolves the warnings that the logs' settings no longer give any ground for. */
  void dismissMoot(KnownLogs logs) {
    warnings.dismiss(
        (kind, origin) ->
            kind.isAboutALog()
                && logs.withOrigin(origin).filter(log -> applies(kind, log)).isEmpty());
  }

  private static boolean applies(Alert.Kind kind, KnownLog log) {
    return switch (kind) {
      case STALE -> log.config().staleAfter().isPresent();
      case BUDGET_BURN ->
          log.config().isMeasured() && log.config().monitoring().objectives().isPresent();
      case STATEMENT_UNPROVABLE -> !log.config().watch().isEmpty();
      case UNPROVEN -> true;
      default -> log.source().isPresent() || !Faults.KINDS.contains(kind);
    };
  }
}
