package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fork.ForkDetector;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.function.Predicate;

/**
 * Keeps the fork detector at its unsettled heads, whether or not their logs answer a poll. It also
 * raises {@code unproven} for logs that are not polled.
 */
public final class ForkTimer extends VerticleBase {
  private static final Duration TICK = Duration.ofMillis(500);
  private static final int CATCH_UPS_PER_TICK = 256;

  /** Another replica may have cosigned a head, and died before it compared it with anything. */
  private static final int TICKS_BETWEEN_SHARED_REVIEWS = 600;

  private final KnownLogs logs;
  private final ForkDetector detector;
  private final Alerts alerts;
  private final Warnings warnings;
  private final Clock clock;
  private final boolean shared;
  private final Predicate<String> isOurs;
  private Map<String, Long> nextRounds = Map.of();
  private Set<String> doubted = Set.of();
  private long ticks;

  /** {@code isOurs} says whether a log is this replica's to ask and to judge. */
  public ForkTimer(
      KnownLogs logs,
      ForkDetector detector,
      Alerts alerts,
      Warnings warnings,
      Clock clock,
      boolean shared,
      Predicate<String> isOurs) {
    this.logs = logs;
    this.detector = detector;
    this.alerts = alerts;
    this.warnings = warnings;
    this.clock = clock;
    this.shared = shared;
    this.isOurs = isOurs;
  }

  @Override
  public Future<?> start() {
    tick();
    return Future.succeededFuture();
  }

  private void tick() {
    ticks++;
    var rounds = new HashMap<String, Long>();
    var toJudge = new HashSet<>(doubted);
    int catchUps = 0;
    for (String origin : detector.unfinished()) {
      for (KnownLog log : logs.withOrigin(origin).stream().toList()) {
        if (shared && ticks % TICKS_BETWEEN_SHARED_REVIEWS == 0) {
          detector.forget(log.log());
        }
        if (catchUps < CATCH_UPS_PER_TICK && detector.catchUp(log.log())) {
          catchUps++;
        }
        if (log.source().isPresent()) {
          rounds.put(origin, keepAsking(log));
        } else if (detector.oldestUnproven(log.log()).isPresent()) {
          toJudge.add(origin);
        }
      }
    }
    nextRounds = rounds;
    alerts.open(Alert.Kind.UNPROVEN).forEach(alert -> toJudge.add(alert.origin()));
    toJudge.removeIf(origin -> logs.withOrigin(origin).filter(this::isInDoubt).isEmpty());
    doubted = toJudge;
    Future<?> synced =
        shared
            ? vertx.executeBlocking(
                Executors.callable(
                    () -> detector.sync(origin -> logs.withOrigin(origin).map(KnownLog::log))),
                false)
            : Future.succeededFuture();
    synced.onComplete(done -> vertx.setTimer(TICK.toMillis(), id -> tick()));
  }

  /** A poll that gets a head starts a round itself. Returns the tick at which the next is due. */
  private long keepAsking(KnownLog log) {
    long later = ticks + Math.max(1, log.config().poll().dividedBy(TICK));
    long due = nextRounds.getOrDefault(log.origin(), later);
    if (ticks < due) {
      return Math.min(due, later);
    }
    if (log.trouble().isPresent() && isOurs.test(log.origin())) {
      detector.polled(log.log());
    }
    return later;
  }

  /** Judges a log that only pushes, and says whether a head of it is unproven. */
  private boolean isInDoubt(KnownLog log) {
    if (log.source().isPresent()) {
      return false;
    }
    if (!isOurs.test(log.origin())) {
      warnings.drop(Alert.Kind.UNPROVEN, log.origin());
      return false;
    }
    var finding =
        detector
            .oldestUnproven(log.log())
            .filter(seen -> !alerts.hasSplitView(log.log()))
            .map(seen -> log.unproven(seen, clock.instant()));
    warnings.waiting(Alert.Kind.UNPROVEN, log.origin(), log.config().grace(), finding);
    return finding.isPresent();
  }
}
