package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Raises {@code channel-failing} for each channel that cannot deliver, and resolves it. A channel
 * is failing while a notice that it did not take is waiting, or its last try since this node
 * started has failed. Both are read from the store, so that replicas, each of which sends only some
 * of the notices, come to one verdict.
 */
@Internal
public final class ChannelHealth {
  /** How long a fault must last, and be gone, unless the configuration says. */
  public static final Duration USUAL_GRACE = Duration.ofMinutes(1);

  private static final Logger LOG = LoggerFactory.getLogger(ChannelHealth.class);
  private static final Alert.Kind KIND = Alert.Kind.CHANNEL_FAILING;
  private static final Duration GRACE_OF_CRITICAL = Duration.ofSeconds(10);
  private static final Duration BETWEEN_CHECKS = Duration.ofSeconds(3);
  private static final Duration BETWEEN_EXPIRIES = Duration.ofHours(1);
  private static final int ERRORS_READ = 20;

  /** Retention spares an alert with a waiting notice, so a dead channel would keep them all. */
  private static final Duration KEPT_AFTER_RESOLVING = Duration.ofDays(7);

  /** {@code failures} are newest first, and are read only for an alert that is not yet open. */
  private record Fault(Map<Alert.Severity, Long> stuck, List<Delivery> failures) {}

  /** When a fault was first seen, by the clock and in elapsed time. */
  private record Onset(Instant at, long nanos) {}

  private final Alerts alerts;
  private final Warnings warnings;
  private final List<Watch> watches;
  private final Duration grace;
  private final LongSupplier nanos;
  private final Instant started;
  private long nextExpiry;

  public ChannelHealth(
      Alerts alerts,
      Warnings warnings,
      List<Courier> couriers,
      Duration grace,
      LongSupplier nanos) {
    this.alerts = alerts;
    this.warnings = warnings;
    this.grace = grace;
    this.nanos = nanos;
    this.started = alerts.now();
    this.watches = couriers.stream().map(Watch::new).toList();
    this.nextExpiry = nanos.getAsLong() + BETWEEN_EXPIRIES.toNanos();
  }

  /**
   * Takes leave of channels that the configuration no longer has. It is done only once, since
   * another replica may still have them.
   */
  public CompletableFuture<Void> start() {
    warnings.dismiss((kind, name) -> kind == KIND && !isConfigured(name));
    return alerts
        .records()
        .waiting()
        .thenAccept(
            waiting ->
                waiting.forEach(
                    (name, count) -> {
                      if (!isConfigured(name)) {
                        LOG.warn(
                            "the channel {} is no longer in the configuration, and {} for it; a"
                                + " channel of that name would get them",
                            Text.quote(name),
                            count == 1 ? "1 notice waits" : count + " notices wait");
                      }
                    }));
  }

  /** Whether there are channels, and an alert would now reach nobody through any of them. */
  public boolean areAllDown() {
    return !watches.isEmpty()
        && watches.stream().allMatch(watch -> watch.courier.isDown() && watch.isOpen());
  }

  /** Does what is due, without blocking. The future completes once that is judged. */
  public synchronized CompletableFuture<Void> tick() {
    if (nanos.getAsLong() - nextExpiry >= 0) {
      nextExpiry = nanos.getAsLong() + BETWEEN_EXPIRIES.toNanos();
      var unused = alerts.database.write(this::expire);
    }
    return CompletableFuture.allOf(
        watches.stream().map(Watch::check).toArray(CompletableFuture<?>[]::new));
  }

  private boolean isConfigured(String name) {
    return watches.stream().anyMatch(watch -> watch.courier.name().equals(name));
  }

  private boolean expire(Sql sql) throws SQLException {
    for (String name : Outbox.waiting(sql).keySet()) {
      if (!isConfigured(name) || alerts.open(KIND, name).isPresent()) {
        int dropped = Outbox.expire(sql, name, alerts.now().minus(KEPT_AFTER_RESOLVING));
        if (dropped > 0) {
          LOG.info(
              "{} never got {} notices of long resolved warnings; they are dropped", name, dropped);
        }
      }
    }
    return true;
  }

  /** One channel. While it is well and nothing is sent, the store is not asked. */
  private final class Watch {
    final Courier courier;
    private volatile boolean suspect = true;
    private CompletableFuture<Void> checking = CompletableFuture.completedFuture(null);
    private volatile Optional<Onset> onset = Optional.empty();
    private long triesSeen;
    private long nextCheck = nanos.getAsLong();

    Watch(Courier courier) {
      this.courier = courier;
    }

    boolean isOpen() {
      return alerts.open(KIND, courier.name()).isPresent();
    }

    CompletableFuture<Void> check() {
      long tries = courier.tries();
      boolean due = (suspect || isOpen()) && nanos.getAsLong() - nextCheck >= 0;
      if (checking.isDone() && (due || tries != triesSeen)) {
        triesSeen = tries;
        nextCheck = nanos.getAsLong() + BETWEEN_CHECKS.toNanos();
        // If the store does not answer, it is asked again.
        suspect = true;
        checking = alerts.database.read(this::fault).thenAccept(this::judge);
      }
      return checking;
    }

    private Optional<Fault> fault(Sql sql) throws SQLException {
      String name = courier.name();
      Map<Alert.Severity, Long> waiting = Outbox.stuck(sql, name, alerts.now());
      // What came before the last alert's end is settled, whichever replica found so.
      Instant from =
          AlertTable.newest(sql, name, KIND)
              .flatMap(Alert::resolvedAt)
              .filter(started::isBefore)
              .orElse(started);
      if (waiting.isEmpty()
          && !courier.hasStuckEvent(sql)
          && !Delivery.lastFailed(sql, name, from)) {
        return Optional.empty();
      }
      return Optional.of(
          new Fault(waiting, isOpen() ? List.of() : Delivery.failures(sql, name, ERRORS_READ)));
    }

    private void judge(Optional<Fault> found) {
      suspect = found.isPresent();
      if (found.isEmpty()) {
        onset = Optional.empty();
        warnings.absent(KIND, courier.name(), grace);
        return;
      }
      warnings.drop(KIND, courier.name());
      Fault fault = found.get();
      if (fault.failures.isEmpty()) {
        return;
      }
      Onset first = onset.orElse(new Onset(fault.failures.get(0).at(), nanos.getAsLong()));
      onset = Optional.of(first);
      long critical = fault.stuck.getOrDefault(Alert.Severity.CRITICAL, 0L);
      // The wait shrinks when a critical alert joins the queue, so Warnings cannot keep it.
      Duration wait = critical > 0 ? Collections.min(List.of(grace, GRACE_OF_CRITICAL)) : grace;
      if (courier.isRefusing() || nanos.getAsLong() - first.nanos >= wait.toNanos()) {
        alerts.raise(finding(fault, first.at, critical));
      }
    }

    private Finding finding(Fault fault, Instant since, long critical) {
      String summary =
          "The channel %s cannot deliver: %s."
              .formatted(Text.quote(courier.name()), fault.failures.get(0).error());
      if (critical > 0) {
        summary +=
            critical == 1
                ? " It has missed a critical alert's notice; \"onlooker alerts\" lists what is"
                    + " open."
                : " It has missed %d notices of critical alerts; \"onlooker alerts\" lists what is open."
                    .formatted(critical);
      }
      var errors =
          new ArrayList<>(
              fault.failures.stream()
                  .filter(tried -> !tried.at().isBefore(since))
                  .map(Delivery::error)
                  .distinct()
                  .toList());
      Collections.reverse(errors);
      return new Finding(KIND, courier.name(), summary, since, errors);
    }
  }
}
