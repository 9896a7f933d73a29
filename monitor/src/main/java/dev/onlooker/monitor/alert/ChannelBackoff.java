package dev.onlooker.monitor.alert;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.fetch.FetchException;
import io.vertx.circuitbreaker.CircuitBreaker;
import io.vertx.circuitbreaker.CircuitBreakerOptions;
import io.vertx.circuitbreaker.CircuitBreakerState;
import io.vertx.circuitbreaker.OpenCircuitException;
import io.vertx.core.Future;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;

/**
 * When a channel may be tried. Each notice backs off by itself, so that one which is refused holds
 * up no other. The whole channel rests when it asks to, and when its circuit breaker opens. For use
 * on one event loop.
 */
final class ChannelBackoff {
  private static final Duration FIRST_WAIT = Duration.ofMillis(500);
  private static final int MAX_DOUBLINGS = 7;
  private static final int FAILURES_TO_OPEN = 5;
  private static final Duration OPEN_FOR = Duration.ofSeconds(10);
  private static final int MAX_NOTICES = 50_000;

  /** A refusal for good can be undone at the service, and nobody may be there to restart us. */
  private static final Duration AFTER_A_REFUSAL = Duration.ofDays(1);

  /** About half an hour. Meanwhile the alert's next notice is kept from every recipient. */
  private static final int TRIES_FOR_THE_REST = 35;

  /**
   * @param reachedSome whether any recipient has the notice
   * @param settled whether the notice needs no further try
   * @param forGood whether it failed in a way that will not pass
   */
  record Attempt(Delivery delivery, boolean reachedSome, boolean settled, boolean forGood) {}

  /**
   * @param refusals how often the notice was refused for good
   * @param taken how many notices the channel had taken by then
   * @param rest the recipients that lack it, if others have it
   */
  private record BackOff(
      int failures, long until, int refusals, long taken, Optional<Channel> rest) {}

  private final Route route;
  private final Channel.Outlet outlet;
  private final Clock clock;
  private final LongSupplier nanos;
  private final CircuitBreaker breaker;
  private final Cache<String, BackOff> backOffs =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_NOTICES).build();
  private long restUntil;
  private long closedUntil;
  private long taken;

  ChannelBackoff(Route route, Channel.Outlet outlet, Clock clock, LongSupplier nanos) {
    this.route = route;
    this.outlet = outlet;
    this.clock = clock;
    this.nanos = nanos;
    this.restUntil = nanos.getAsLong();
    this.closedUntil = restUntil;
    this.breaker =
        CircuitBreaker.create(
            route.name(),
            outlet.vertx(),
            new CircuitBreakerOptions()
                .setMaxFailures(FAILURES_TO_OPEN)
                .setFailuresRollingWindow(Duration.ofMinutes(5).toMillis())
                .setResetTimeout(OPEN_FOR.toMillis())
                .setTimeout(-1)
                .setMetricsRollingWindow(0));
  }

  boolean isResting() {
    return breaker.state() == CircuitBreakerState.OPEN || isAhead(restUntil);
  }

  /** How often the channel has refused this notice for good. */
  int refusals(Notice notice) {
    return backOff(notice).map(BackOff::refusals).orElse(0);
  }

  void forget(Notice notice) {
    backOffs.invalidate(notice.key());
  }

  /** Empty if this is not the time to try. */
  Future<Optional<Attempt>> send(Notice notice) {
    if (isResting() || !isDue(notice)) {
      return Future.succeededFuture(Optional.empty());
    }
    Channel channel = backOff(notice).flatMap(BackOff::rest).orElse(route.channel());
    return breaker
        .<Attempt>execute(
            () ->
                Future.succeededFuture()
                    .compose(none -> channel.send(notice, outlet))
                    .map(status -> succeeded(notice, status))
                    .recover(
                        failure ->
                            isOutage(notice, failure)
                                ? Future.failedFuture(failure)
                                : Future.succeededFuture(failed(notice, failure))))
        .map(Optional::of)
        .otherwise(
            failure ->
                failure instanceof OpenCircuitException
                    ? Optional.empty()
                    : Optional.of(failed(notice, failure)));
  }

  private boolean isDue(Notice notice) {
    return isDue(notice.key(), notice.severity());
  }

  /** Whether the notice with this key would be tried, if the channel is not resting. */
  boolean isDue(String key, Alert.Severity severity) {
    Optional<BackOff> before = Optional.ofNullable(backOffs.getIfPresent(key));
    if (isAhead(closedUntil)) {
      // No critical alert is held back on the strength of an earlier answer.
      return before.isEmpty() && severity == Alert.Severity.CRITICAL;
    }
    // A 400 may also mean a wrong key or index, which is mended once other notices are taken.
    return before
        .map(last -> !isAhead(last.until) || (last.refusals == 1 && last.taken < taken))
        .orElse(true);
  }

  /** Only these count towards opening the breaker. */
  private boolean isOutage(Notice notice, Throwable failure) {
    return !(failure instanceof Channel.PartlySent)
        && backOff(notice).flatMap(BackOff::rest).isEmpty()
        && route.channel().refusal(causeOf(failure).status()) == Channel.Refusal.FOR_NOW;
  }

  private Attempt succeeded(Notice notice, int status) {
    forget(notice);
    taken++;
    closedUntil = nanos.getAsLong();
    return new Attempt(
        new Delivery(route.name(), notice.state(), now(), status, ""), true, true, false);
  }

  private Attempt failed(Notice notice, Throwable failure) {
    FetchException cause = causeOf(failure);
    BackOff before = backOff(notice).orElse(new BackOff(0, 0, 0, 0, Optional.empty()));
    Channel.Refusal refusal = route.channel().refusal(cause.status());
    Optional<Channel> rest =
        failure instanceof Channel.PartlySent partly ? partly.rest() : before.rest;
    boolean someHaveIt = failure instanceof Channel.PartlySent || rest.isPresent();
    if (someHaveIt
        && (rest.isEmpty()
            || refusal != Channel.Refusal.FOR_NOW
            || before.failures >= TRIES_FOR_THE_REST)) {
      forget(notice);
      return new Attempt(delivery(notice, cause, ""), true, true, true);
    }
    boolean refused = refusal == Channel.Refusal.OF_THE_NOTICE;
    Duration asked =
        cause.status() == 429 && cause.retryAfter().isZero()
            ? route.channel().pauseWhenThrottled()
            : cause.retryAfter();
    long wait =
        Math.max(FIRST_WAIT.toNanos() << Math.min(before.failures, MAX_DOUBLINGS), asked.toNanos());
    long until = nanos.getAsLong() + wait + ThreadLocalRandom.current().nextLong(wait / 10);
    if (cause.status() == 429 || !asked.isZero()) {
      restUntil = until;
    }
    long tomorrow = nanos.getAsLong() + AFTER_A_REFUSAL.toNanos();
    if (refusal == Channel.Refusal.OF_THE_CHANNEL) {
      closedUntil = tomorrow;
    }
    backOffs.put(
        notice.key(),
        new BackOff(
            before.failures + 1,
            refused ? tomorrow : until,
            before.refusals + (refused ? 1 : 0),
            taken,
            rest));
    String meaning =
        switch (refusal) {
          case FOR_NOW -> "";
          case OF_THE_NOTICE -> ", which refuses the notice for good";
          case OF_THE_CHANNEL -> ", which refuses every notice for good";
        };
    return new Attempt(
        delivery(notice, cause, meaning), someHaveIt, false, refusal != Channel.Refusal.FOR_NOW);
  }

  /** Only our own messages are known to hold no secret. */
  private static FetchException causeOf(Throwable failure) {
    return failure instanceof FetchException known
        ? known
        : new FetchException(
            failure instanceof Channel.PartlySent
                ? String.valueOf(failure.getMessage())
                : "it failed with " + failure.getClass().getSimpleName());
  }

  private Delivery delivery(Notice notice, FetchException cause, String meaning) {
    return new Delivery(
        route.name(), notice.state(), now(), cause.status(), cause.getMessage() + meaning);
  }

  private Optional<BackOff> backOff(Notice notice) {
    return Optional.ofNullable(backOffs.getIfPresent(notice.key()));
  }

  private boolean isAhead(long time) {
    return time - nanos.getAsLong() > 0;
  }

  private Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.MILLIS);
  }
}
