package dev.onlooker.node.poll;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/** Runs each log's polls one after another, and every log's independently of the others. */
public final class PollVerticle extends VerticleBase {
  private static final Duration STANDBY = Duration.ofSeconds(2);

  private static final Duration TICK = Duration.ofSeconds(1);

  private final KnownLogs logs;
  private final Poll poll;
  private final PollHealth health;

  /** Whether a log is this replica's to poll. */
  private final Predicate<String> isOurs;

  private final PollThrottle throttle = new PollThrottle();
  private boolean stopped;

  public PollVerticle(KnownLogs logs, Poll poll, PollHealth health, Predicate<String> isOurs) {
    this.isOurs = isOurs;
    this.logs = logs;
    this.poll = poll;
    this.health = health;
  }

  @Override
  public Future<?> start() {
    logs.follow(
        added ->
            context.runOnContext(
                none -> {
                  List<KnownLog> polled =
                      added.stream()
                          .filter(log -> log.source().isPresent() && log.config().isPolled())
                          .toList();
                  polled.forEach(
                      log -> schedule(log, PollSchedule.first(log.config().poll(), polled.size())));
                  added.forEach(health::changed);
                  health.dismissMoot(logs);
                }));
    vertx.setPeriodic(TICK.toMillis(), id -> health.freshness.tick(logs, isOurs));
    return Future.succeededFuture();
  }

  @Override
  public Future<?> stop() {
    stopped = true;
    return health.freshness.storeAll(logs).otherwiseEmpty();
  }

  private void schedule(KnownLog log, Duration wait) {
    vertx.setTimer(
        wait.toMillis(),
        id -> {
          if (isCurrent(log) && !isOurs.test(log.origin())) {
            health.standingBy(log);
            schedule(
                log,
                PollSchedule.next(
                    Collections.min(List.of(STANDBY, log.config().poll())), 0, Duration.ZERO));
          } else if (isCurrent(log)) {
            long due = System.nanoTime();
            throttle.inTurn(() -> isCurrent(log) ? run(log, due) : Future.succeededFuture());
          }
        });
  }

  private Future<?> run(KnownLog log, long due) {
    return poll.run(log)
        .onSuccess(
            result ->
                context.runOnContext(
                    none -> finished(log, result, Duration.ofNanos(System.nanoTime() - due))));
  }

  private void finished(KnownLog log, Poll.Result result, Duration took) {
    if (isCurrent(log)) {
      health.polled(log, result, logs).onComplete(judged -> scheduleNext(log, result, took));
    }
  }

  private void scheduleNext(KnownLog log, Poll.Result result, Duration took) {
    int failures = log.trouble().map(KnownLog.Trouble::failures).orElse(0);
    Duration wait =
        PollSchedule.next(
            log.config().poll(),
            failures,
            result.theLogsFault().map(FetchException::retryAfter).orElse(Duration.ZERO));
    // Reading a trail is this machine's own work, so a long one gets its whole rest.
    schedule(
        log,
        failures == 0 && log.config().trail().isEmpty() ? PollSchedule.rest(wait, took) : wait);
  }

  private boolean isCurrent(KnownLog log) {
    return !stopped && logs.isCurrent(log);
  }
}
