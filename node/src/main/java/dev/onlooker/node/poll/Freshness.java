package dev.onlooker.node.poll;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.objective.Budget;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.store.SqlHeadStore;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/**
 * Judges the age of each log's head, and keeps the accounts of its objectives. For use on one event
 * loop.
 */
public final class Freshness {
  /**
   * A bound on the work of one tick, so that many logs cannot hold up the heads that wait for a
   * commit.
   */
  private static final int LOGS_PER_TICK = 256;

  /** How a log stood when it was last looked at, and the time that is not stored yet. */
  private static final class Account {
    long lookedAt;
    Instant born;
    boolean up = true;
    boolean fresh = true;
    Uptime.Tally tally = Uptime.Tally.NONE;

    Account(Instant now, long nanos) {
      lookedAt = nanos;
      born = now;
    }
  }

  private final SqlHeadStore store;
  private final Uptime uptime;
  private final Warnings warnings;
  private final Clock clock;
  private final LongSupplier nanos;
  private final Map<String, Account> accounts = new HashMap<>();
  private final Map<String, KnownLog> due = new LinkedHashMap<>();
  private String sweptUpTo = "";

  public Freshness(
      SqlHeadStore store, Uptime uptime, Warnings warnings, Clock clock, LongSupplier nanos) {
    this.nanos = nanos;
    this.store = store;
    this.uptime = uptime;
    this.warnings = warnings;
    this.clock = clock;
  }

  /**
   * Says whether the polled head is stale. A head is as old as its own time says or, if it has
   * none, as the log's last growth. Never fails.
   */
  Future<Optional<Finding>> polled(KnownLog log, Poll.Result result) {
    boolean up = result.theLogsFault().isEmpty() || log.life() != Life.USABLE;
    Optional<Instant> signedAt = result.head().flatMap(Head::time);
    if (signedAt.isPresent() || result.head().isEmpty() || limitOf(log).isEmpty()) {
      return Future.succeededFuture(look(log, up, signedAt));
    }
    return summaries(List.of(log))
        .otherwise(Map.of())
        .map(
            found ->
                look(
                    log,
                    up,
                    Optional.ofNullable(found.get(log.origin()))
                        .map(SqlHeadStore.Summary::grewAt)));
  }

  /** A shard that has finished, or has handed over to another, has nothing new to sign. */
  private static Optional<Duration> limitOf(KnownLog log) {
    return log.config()
        .staleAfter()
        .filter(
            limit ->
                log.life() == Life.USABLE && log.source().flatMap(LogSource::successor).isEmpty());
  }

  /** Looks at some of the logs that only push, and stores some accounts. */
  void tick(KnownLogs logs, Predicate<String> isOurs) {
    List<KnownLog> next = logs.after(sweptUpTo, LOGS_PER_TICK);
    sweptUpTo = next.size() < LOGS_PER_TICK ? "" : next.get(next.size() - 1).origin();
    List<KnownLog> pushing =
        next.stream()
            .filter(
                log ->
                    !log.config().isPolled()
                        && !log.config().disabled()
                        && log.config().staleAfter().isPresent()
                        && isStillOurs(log, isOurs))
            .toList();
    if (!pushing.isEmpty()) {
      summaries(pushing)
          .onSuccess(
              found ->
                  pushing.forEach(
                      log ->
                          pushed(
                              log,
                              Optional.ofNullable(found.get(log.origin()))
                                  .map(SqlHeadStore.Summary::cosignedAt))));
    }
    due.values().stream()
        .limit(LOGS_PER_TICK)
        .toList()
        .forEach(log -> store(log).onSuccess(budgets -> judge(log, budgets)));
  }

  /** A log that has never pushed is not known to be well, so an open warning stays. */
  private void pushed(KnownLog log, Optional<Instant> last) {
    log.ageTo(clock.instant());
    Optional<Finding> stale = look(log, true, last);
    if (last.isPresent() || stale.isPresent() || log.life() != Life.USABLE) {
      warnings.lasting(Alert.Kind.STALE, log.origin(), log.config().grace(), stale);
    }
  }

  private boolean isStillOurs(KnownLog log, Predicate<String> isOurs) {
    if (isOurs.test(log.origin())) {
      return true;
    }
    forget(log.origin());
    return false;
  }

  private Future<Map<String, SqlHeadStore.Summary>> summaries(List<KnownLog> logs) {
    return Future.fromCompletionStage(
        store.summaries(logs.stream().map(KnownLog::origin).toList()), Vertx.currentContext());
  }

  private Optional<Finding> look(KnownLog log, boolean up, Optional<Instant> born) {
    Instant now = clock.instant();
    Duration grace = log.config().grace();
    Account account =
        accounts.computeIfAbsent(log.origin(), origin -> new Account(now, nanos.getAsLong()));
    // Failing polls come less often, so it is time that is counted, and not polls.
    long passed = TimeUnit.NANOSECONDS.toMillis(nanos.getAsLong() - account.lookedAt);
    account.tally =
        account.tally.plus(
            Math.min(passed, log.config().objectives().burnWindow().toMillis()),
            account.up,
            account.fresh);
    account.lookedAt += TimeUnit.MILLISECONDS.toNanos(passed);
    account.up = up;
    account.born = born.orElse(account.born);
    Optional<Instant> staleSince = limitOf(log).map(account.born::plus).filter(now::isAfter);
    account.fresh =
        staleSince.isEmpty()
            && (log.life() != Life.USABLE
                || log.trouble()
                    .filter(trouble -> trouble.since().plus(grace).isBefore(now))
                    .isEmpty());
    if (account.tally.watched() > 0 && Uptime.isDue(account.tally, log.config().objectives())) {
      due.put(log.origin(), log);
    }

    return staleSince.map(
        since ->
            log.finding(
                Alert.Kind.STALE,
                "The log has shown no sign of life since "
                    + account.born.truncatedTo(ChronoUnit.SECONDS)
                    + ".",
                since));
  }

  private Future<List<Budget>> store(KnownLog log) {
    due.remove(log.origin());
    Account account = requireNonNull(accounts.get(log.origin()));
    Uptime.Tally tally = account.tally;
    account.tally = Uptime.Tally.NONE;
    return Future.fromCompletionStage(
        uptime.add(log.origin(), log.config().objectives(), tally, clock.instant()),
        Vertx.currentContext());
  }

  /** Every log has its figures, but only objectives that the operator has set can page. */
  private void judge(KnownLog log, List<Budget> budgets) {
    if (log.config().monitoring().objectives().isPresent() && accounts.containsKey(log.origin())) {
      warnings.lasting(
          Alert.Kind.BUDGET_BURN,
          log.origin(),
          log.config().grace(),
          budgets.stream()
              .filter(Budget::isBurning)
              .findFirst()
              .map(
                  budget ->
                      log.finding(
                          Alert.Kind.BUDGET_BURN,
                          String.format(
                              Locale.ROOT,
                              "The log is spending its budget for %s %.1f times as fast as it can"
                                  + " afford, and has %.0f%% of it left.",
                              budget.name(),
                              budget.burnRate(),
                              100 * budget.remaining()),
                          clock.instant())));
    }
  }

  /** Stores what is not stored yet, before a stop. */
  Future<?> storeAll(KnownLogs logs) {
    return Future.join(
        accounts.entrySet().stream()
            .filter(account -> account.getValue().tally.watched() > 0)
            .flatMap(account -> logs.withOrigin(account.getKey()).stream())
            .toList()
            .stream()
            .map(this::store)
            .toList());
  }

  void retired(String origin) {
    var unused = uptime.forget(origin);
  }

  void forget(String origin) {
    accounts.remove(origin);
    due.remove(origin);
    warnings.drop(Alert.Kind.STALE, origin);
    warnings.drop(Alert.Kind.BUDGET_BURN, origin);
  }
}
