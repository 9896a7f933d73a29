package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Future;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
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
  private final ShardWatch shards;
  private final Clock clock;
  private final Metrics.LogOutcomes<Poll.Outcome> outcomes;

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
    this.shards = new ShardWatch(warnings);
    this.clock = clock;
    this.outcomes = metrics.logOutcomes("onlooker.polls", "Polls of logs", Poll.Outcome.class);
  }

  /** Never fails. {@code logs} are those that the node knows. */
  Future<?> polled(KnownLog log, Poll.Result result, KnownLogs logs) {
    outcomes.count(result.outcome(), log.config().isPrivate());
    Instant now = clock.instant();
    log.ageTo(now);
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
    statements.polled(log, result);
    shards.polled(log, result, logs, now);
    return freshness
        .polled(log, result)
        .onSuccess(
            stale -> {
              // Its settings may have changed while the store was asked.
              if (logs.isCurrent(log)) {
                faults.judge(log, result, stale, now);
              }
            });
  }

  /** Another replica polls the log. */
  void standingBy(KnownLog log) {
    log.pollSucceeded();
    log.ageTo(clock.instant());
    forget(log.origin());
  }

  private static String describe(Throwable ours) {
    Throwable cause = Failures.unwrap(ours);
    return cause instanceof StoreException ? String.valueOf(cause.getMessage()) : cause.toString();
  }

  /** The log is new, or its settings have changed. */
  void changed(KnownLog log) {
    forget(log.origin());
    if (log.config().listing().isRetired()) {
      freshness.retired(log.origin());
    }
  }

  private void forget(String origin) {
    faults.forget(origin);
    freshness.forget(origin);
    statements.forget(origin);
    shards.forget(origin);
  }

  /** Resolves the warnings that the logs' settings no longer give any ground for. */
  void dismissMoot(KnownLogs logs) {
    warnings.keepDismissing(
        (kind, origin) ->
            kind.isAboutALog()
                && logs.withOrigin(origin).filter(log -> applies(kind, log)).isEmpty());
  }

  private static boolean applies(Alert.Kind kind, KnownLog log) {
    if (log.config().listing().isRetired()) {
      // These say why the witness has stopped, or what was missed, and are not about the log's
      // health.
      return kind == Alert.Kind.COSIGNATURE_UNPROVEN
          || kind == Alert.Kind.BAD_ENTRY
          || kind == Alert.Kind.ENTRIES_UNREAD;
    }
    return switch (kind) {
      case STALE -> log.config().staleAfter().isPresent();
      case BUDGET_BURN ->
          log.config().isMeasured() && log.config().monitoring().objectives().isPresent();
      case STATEMENT_UNPROVABLE -> !log.config().watch().isEmpty();
      case FINAL_HEAD -> log.source().isPresent() && !log.config().listing().finalHeads().isEmpty();
      case ENTRIES_BEHIND -> log.config().entries() != Entries.OFF;
      case UNREACHABLE, BAD_SIGNATURE, ROLLBACK, NEW_SHARD -> log.source().isPresent();
      default -> true;
    };
  }
}
