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
import java.util.Set;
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

  /** These say that something is wrong with the notice, and nothing with the channel. */
  private static final Set<Integer> REFUSALS = Set.of(400, 413, 422);

  private record BackOff(int failures, long until) {}

  private final Route route;
  private final Channel.Outlet outlet;
  private final Clock clock;
  private final LongSupplier nanos;
  private final CircuitBreaker breaker;
  private final Cache<String, BackOff> backOffs =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_NOTICES).build();
  private long restUntil;

  ChannelBackoff(Route route, Channel.Outlet outlet, Clock clock, LongSupplier nanos) {
    this.route = route;
    this.outlet = outlet;
    this.clock = clock;
    this.nanos = nanos;
    this.restUntil = nanos.getAsLong();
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
    return breaker.state() == CircuitBreakerState.OPEN || restUntil - nanos.getAsLong() > 0;
  }

  /** Empty if this is not the time to try. */
  Future<Optional<Delivery>> send(Notice notice) {
    BackOff before = backOffs.getIfPresent(notice.key());
    if (isResting() || (before != null && before.until - nanos.getAsLong() > 0)) {
      return Future.succeededFuture(Optional.empty());
    }
    return breaker
        .<Delivery>execute(
            () ->
                Future.succeededFuture()
                    .compose(none -> route.channel().send(notice, outlet))
                    .map(
                        status -> {
                          backOffs.invalidate(notice.key());
                          return new Delivery(route.name(), notice.state(), now(), status, "");
                        })
                    .recover(
                        failure ->
                            failure instanceof FetchException refused
                                    && REFUSALS.contains(refused.status())
                                ? Future.succeededFuture(failed(notice, refused))
                                : Future.failedFuture(failure)))
        .map(Optional::of)
        .otherwise(
            failure ->
                failure instanceof OpenCircuitException
                    ? Optional.empty()
                    : Optional.of(failed(notice, failure)));
  }

  private Delivery failed(Notice notice, Throwable failure) {
    // Only our own messages are known to hold no secret.
    FetchException cause =
        failure instanceof FetchException known
            ? known
            : new FetchException("it failed with " + failure.getClass().getSimpleName());
    int failures =
        Optional.ofNullable(backOffs.getIfPresent(notice.key())).map(BackOff::failures).orElse(0);
    long wait =
        Math.max(
            FIRST_WAIT.toNanos() << Math.min(failures, MAX_DOUBLINGS),
            cause.retryAfter().toNanos());
    long until = nanos.getAsLong() + wait + ThreadLocalRandom.current().nextLong(wait / 10);
    backOffs.put(notice.key(), new BackOff(failures + 1, until));
    if (cause.status() == 429 || !cause.retryAfter().isZero()) {
      restUntil = until;
    }
    return new Delivery(
        route.name(), notice.state(), now(), cause.status(), String.valueOf(cause.getMessage()));
  }

  private Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.MILLIS);
  }
}
