package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.VerticleBase;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends the stored notices of alerts to one channel, such as a webhook, and tries again until they
 * arrive. A notice leaves the outbox once the channel has taken it, or has refused it for good and
 * it is of no more use. Each severity has a lane of its own, so no warning is in a critical alert's
 * way. Events have a third, which gives way to both.
 */
@Internal
public final class Courier extends VerticleBase {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  static final Duration BETWEEN_ROUNDS = Duration.ofMillis(250);

  /** How a try ended. */
  public enum Outcome {
    DELIVERED,
    FAILED
  }

  private final Route route;
  private final Alerts alerts;
  private final ChannelBackoff backoff;
  private final DeliveryPlanner planner;
  private final Consumer<Outcome> outcomes;
  private final LongSupplier nanos;
  private final LastTry last = new LastTry();
  private final Supplier<ChannelBackoff> newBackoff;
  private volatile Optional<EventQueue> events = Optional.empty();
  private Optional<EventLane> eventLane = Optional.empty();
  private int alertsUnderWay;
  private boolean stopped;

  /** {@code isOurs} says, by origin, which alerts this replica delivers. */
  public Courier(
      Route route,
      String witness,
      Alerts alerts,
      Channel.Outlet outlet,
      Predicate<String> isOurs,
      Consumer<Outcome> outcomes) {
    this(route, witness, alerts, outlet, isOurs, outcomes, System::nanoTime);
  }

  Courier(
      Route route,
      String witness,
      Alerts alerts,
      Channel.Outlet outlet,
      Predicate<String> isOurs,
      Consumer<Outcome> outcomes,
      LongSupplier nanos) {
    this(route, new Sender(witness, Optional.empty()), alerts, outlet, isOurs, outcomes, nanos);
  }

  /** The same, with links in its notices. {@code nanos} counts as {@link System#nanoTime} does. */
  public Courier(
      Route route,
      Sender sender,
      Alerts alerts,
      Channel.Outlet outlet,
      Predicate<String> isOurs,
      Consumer<Outcome> outcomes,
      LongSupplier nanos) {
    this.nanos = nanos;
    this.route = route;
    this.alerts = alerts;
    this.newBackoff = () -> new ChannelBackoff(route, outlet, alerts.clock, nanos);
    this.backoff = newBackoff.get();
    this.planner = new DeliveryPlanner(route.digest(), sender, isOurs);
    this.outcomes = outcomes;
  }

  /** Has it send these too. To be called before it starts. */
  public Courier carrying(EventQueue queue) {
    events = Optional.of(queue);
    return this;
  }

  /** How many notices of events wait for the channel. */
  public CompletableFuture<Long> waitingEvents() {
    return events
        .map(queue -> alerts.database.read(queue::size))
        .orElse(CompletableFuture.completedFuture(0L));
  }

  /** Whether the notice of an event, which the channel has failed to take, is waiting. */
  boolean hasStuckEvent(Sql sql) throws SQLException {
    return events.isPresent() && events.get().isStuck(sql);
  }

  public String name() {
    return route.name();
  }

  /** Why the last try failed, if it did. */
  public Optional<String> lastError() {
    return Optional.of(last.error()).filter(error -> !error.isEmpty());
  }

  /** Whether the last try failed in a way that will not pass. */
  boolean isRefusing() {
    return last.wasRefused();
  }

  /** Whether the last try reached nobody at all. */
  boolean isDown() {
    return last.reachedNobody();
  }

  /** Grows once a try is stored. */
  long tries() {
    return last.storedSoFar();
  }

  @Override
  public Future<?> start() {
    Stream.of(Alert.Severity.values()).map(Lane::new).forEach(Lane::rest);
    BooleanSupplier alertsComeFirst = () -> alertsUnderWay > 0 || backoff.isResting();
    eventLane =
        events.map(
            queue ->
                new EventLane(
                    name(),
                    queue,
                    alerts.database,
                    newBackoff.get(),
                    last,
                    alertsComeFirst,
                    vertx,
                    context));
    eventLane.ifPresent(EventLane::rest);
    return Future.succeededFuture();
  }

  @Override
  public Future<?> stop() {
    stopped = true;
    eventLane.ifPresent(EventLane::stop);
    return Future.succeededFuture();
  }

  private final class Lane {
    private final Alert.Severity severity;
    private long nextReminder = nanos.getAsLong();

    /** Entries that were waiting. The more there are to read again, the longer the rest. */
    private int backlog;

    Lane(Alert.Severity severity) {
      this.severity = severity;
    }

    void rest() {
      if (!stopped) {
        vertx.setTimer(
            BETWEEN_ROUNDS.toMillis() + backlog / 4,
            id ->
                (backoff.isResting() ? Future.succeededFuture() : round().compose(sent -> remind()))
                    .onFailure(e -> LOG.debug("{}: the outbox failed: {}", name(), e.toString()))
                    .onComplete(done -> rest()));
      }
    }

    private Future<?> round() {
      return stored(alerts.database.read(sql -> Outbox.read(sql, name(), severity, alerts.now())))
          .andThen(batch -> backlog = batch.succeeded() ? batch.result().entries().size() : 0)
          .map(batch -> planner.plan(batch, alerts.now()))
          .compose(plan -> tidy(plan).compose(done -> inTurn(plan.jobs().iterator())));
    }

    /** In the lane, so that a reminder cannot overtake the news that its alert is resolved. */
    private Future<?> remind() {
      Optional<Duration> every = route.channel().reminders();
      if (every.isEmpty() || nextReminder - nanos.getAsLong() > 0) {
        return Future.succeededFuture();
      }
      nextReminder = nanos.getAsLong() + every.get().toNanos();
      return stored(alerts.database.read(sql -> Outbox.standing(sql, name(), alerts.now())))
          .map(
              batch ->
                  planner.reminders(
                      batch,
                      alert ->
                          alert.kind().severity() == severity
                              && route.takes(alert, alerts.transitions.routes())))
          .compose(
              notices ->
                  inTurn(
                      notices.stream()
                          .map(notice -> new DeliveryPlanner.Job(notice, List.of()))
                          .iterator()));
    }
  }

  private Future<?> tidy(DeliveryPlanner.Plan plan) {
    if (plan.digests().isEmpty() && plan.dropped().isEmpty()) {
      return Future.succeededFuture();
    }
    return stored(
        alerts.database.write(
            sql -> {
              for (List<Alert> members : plan.digests()) {
                AlertDigest.form(sql, name(), members);
              }
              for (Outbox.Entry entry : plan.dropped()) {
                Outbox.remove(sql, name(), entry);
              }
              return plan;
            }));
  }

  private Future<Void> inTurn(Iterator<DeliveryPlanner.Job> jobs) {
    Promise<Void> all = Promise.promise();
    next(jobs, all);
    return all.future();
  }

  /** Each job starts on a fresh stack, however many are passed over. */
  private void next(Iterator<DeliveryPlanner.Job> jobs, Promise<Void> all) {
    if (stopped || backoff.isResting() || !jobs.hasNext()) {
      all.complete();
      return;
    }
    DeliveryPlanner.Job job = jobs.next();
    (isOfNoMoreUse(job) ? giveUp(job) : send(job))
        .onComplete(done -> context.runOnContext(none -> next(jobs, all)), all::fail);
  }

  private Future<Void> send(DeliveryPlanner.Job job) {
    alertsUnderWay++;
    return backoff
        .send(job.notice())
        .andThen(done -> alertsUnderWay--)
        .compose(tried -> tried.isPresent() ? record(job, tried.get()) : Future.succeededFuture());
  }

  /**
   * A refused notice waits while its alert is open, for the channel to be mended. The last notice
   * of an alert gets a second try, which may be the only way to learn that it has been.
   */
  private boolean isOfNoMoreUse(DeliveryPlanner.Job job) {
    int refusals = backoff.refusals(job.notice());
    return refusals > 0
        && !job.entries().isEmpty()
        && (isAboutAChannel(job)
            || (job.entries().stream().allMatch(entry -> entry.alert().resolvedAt().isPresent())
                && (job.notice().state() != Alert.State.RESOLVED || refusals > 1)));
  }

  private static boolean isAboutAChannel(DeliveryPlanner.Job job) {
    return job.notice().kind().equals(Alert.nameOf(Alert.Kind.CHANNEL_FAILING));
  }

  private Future<Void> giveUp(DeliveryPlanner.Job job) {
    return tidy(new DeliveryPlanner.Plan(List.of(), List.of(), job.entries()))
        .onSuccess(
            done -> {
              backoff.forget(job.notice());
              LOG.warn(
                  "{} has refused {} for good, so it is dropped", name(), job.notice().title());
            })
        .mapEmpty();
  }

  private Future<Void> record(DeliveryPlanner.Job job, ChannelBackoff.Attempt attempt) {
    Delivery tried = attempt.delivery();
    boolean wasWell = last.error().isEmpty();
    outcomes.accept(tried.succeeded() ? Outcome.DELIVERED : Outcome.FAILED);
    if (tried.succeeded() && !wasWell) {
      LOG.info("alerts reach {} again", name());
    } else if (attempt.forGood()) {
      LOG.warn("{} could not deliver {}: {}", name(), job.notice().title(), tried.error());
    } else if (!tried.succeeded() && wasWell && !stopped) {
      LOG.warn("alerts do not reach {}: {}; trying again", name(), tried.error());
    }
    last.ended(attempt, attempt.forGood() && !isAboutAChannel(job));
    // A reminder that arrives is stored only where it shows that the channel works again.
    if (job.entries().isEmpty()
        && tried.succeeded()
        && wasWell
        && alerts.open(Alert.Kind.CHANNEL_FAILING, name()).isEmpty()) {
      return Future.succeededFuture();
    }
    return stored(
            alerts.database.write(
                sql -> {
                  tried.add(sql, job.notice().id());
                  for (Outbox.Entry entry : job.entries()) {
                    if (attempt.settled()
                        && Outbox.remove(sql, name(), entry)
                        && entry.state() == Alert.State.FIRED) {
                      alerts.transitions.deliver(sql, entry.alert(), name());
                    }
                  }
                  return tried;
                },
                done -> last.stored()))
        .mapEmpty();
  }

  private <T> Future<T> stored(CompletableFuture<T> result) {
    return Future.fromCompletionStage(result, context);
  }
}
