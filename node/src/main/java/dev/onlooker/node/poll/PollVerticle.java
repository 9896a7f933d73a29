package dev.onlooker.node.poll;

import dev.onlooker.monitor.source.FetchException;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs each log's polls one after another, and every log's independently of the others. */
public final class PollVerticle extends VerticleBase {
  private static final Logger LOG = LoggerFactory.getLogger(PollVerticle.class);

  private final KnownLogs logs;
  private final Poll poll;
  private final Clock clock;
  private final Consumer<Poll.Outcome> outcomes;
  private boolean stopped;

  public PollVerticle(KnownLogs logs, Poll poll, Clock clock, Metrics metrics) {
    this.logs = logs;
    this.poll = poll;
    this.clock = clock;
    this.outcomes = metrics.outcomes("onlooker.polls", "Polls of logs", Poll.Outcome.class);
  }

  @Override
  public Future<?> start() {
    List<KnownLog> polled = logs.all().stream().filter(log -> log.polling().isPresent()).toList();
    polled.forEach(log -> schedule(log, Pace.first(intervalOf(log), polled.size())));
    return Future.succeededFuture();
  }

  @Override
  public Future<?> stop() {
    stopped = true;
    return Future.succeededFuture();
  }

  private void schedule(KnownLog log, Duration wait) {
    vertx.setTimer(
        wait.toMillis(),
        id ->
            Future.succeededFuture()
                .compose(none -> poll.run(log.source().orElseThrow()))
                .onComplete(
                    result ->
                        context.runOnContext(
                            none -> {
                              if (!stopped) {
                                schedule(
                                    log,
                                    result.succeeded()
                                        ? succeeded(log, result.result())
                                        : failed(log, result.cause()));
                              }
                            })));
  }

  private Duration succeeded(KnownLog log, Poll.Outcome outcome) {
    outcomes.accept(outcome);
    log.trouble()
        .ifPresent(
            trouble ->
                LOG.info(
                    "{}: polls work again, after {} failed", log.origin(), trouble.failures()));
    log.pollSucceeded();
    return Pace.next(intervalOf(log), 0, Duration.ZERO);
  }

  private Duration failed(KnownLog log, Throwable failure) {
    outcomes.accept(Poll.Outcome.FAILED);
    // A store's own error names files on this machine, and a log's last error is public.
    boolean fetching = failure instanceof FetchException;
    int failures =
        log.pollFailed(
                clock.instant(),
                fetching
                    ? String.valueOf(failure.getMessage())
                    : "the node could not store the head")
            .failures();
    // A lasting fault is logged ever less often.
    if (Integer.bitCount(failures) == 1 && Integer.numberOfTrailingZeros(failures) % 3 == 0) {
      LOG.warn(
          "{}: {}{}",
          log.origin(),
          fetching ? failure.getMessage() : failure,
          failures == 1 ? "" : " (" + failures + " polls in a row)");
    }
    return Pace.next(
        intervalOf(log),
        failures,
        failure instanceof FetchException fetch ? fetch.retryAfter() : Duration.ZERO);
  }

  private static Duration intervalOf(KnownLog log) {
    return log.polling().orElseThrow().interval();
  }
}
