package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Database;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends a channel's events. Strangers decide how many events there are, and what they say. So this
 * lane has a back-off of its own: neither a 429 nor a failure that an event brings on makes an
 * alert wait.
 */
final class EventLane {
  private static final Logger LOG = LoggerFactory.getLogger(EventLane.class);

  private final String channel;
  private final EventQueue queue;
  private final Database database;
  private final ChannelBackoff backoff;
  private final LastTry last;
  private final BooleanSupplier alertsComeFirst;
  private final Vertx vertx;
  private final Context context;
  private boolean stopped;

  /** Everything runs on {@code context}, which is that of the channel's {@link Courier}. */
  EventLane(
      String channel,
      EventQueue queue,
      Database database,
      ChannelBackoff backoff,
      LastTry last,
      BooleanSupplier alertsComeFirst,
      Vertx vertx,
      Context context) {
    this.channel = channel;
    this.queue = queue;
    this.database = database;
    this.backoff = backoff;
    this.last = last;
    this.alertsComeFirst = alertsComeFirst;
    this.vertx = vertx;
    this.context = context;
  }

  void stop() {
    stopped = true;
  }

  void rest() {
    if (!stopped) {
      vertx.setTimer(
          Courier.BETWEEN_ROUNDS.toMillis(),
          id ->
              (mustWait() ? Future.succeededFuture() : round())
                  .onFailure(e -> LOG.debug("{}: the outbox failed: {}", channel, e.toString()))
                  .onComplete(done -> rest()));
    }
  }

  private boolean mustWait() {
    return stopped || alertsComeFirst.getAsBoolean() || backoff.isResting();
  }

  private Future<?> round() {
    return stored(queue.due())
        .compose(
            due ->
                next(
                    due.stream()
                        .filter(
                            event ->
                                backoff.isDue(
                                    Notice.keyOf(event.id(), Alert.State.FIRED),
                                    Alert.Severity.WARNING))
                        .iterator()));
  }

  /** Each is read when its turn comes, since it may be large, and may have been withdrawn. */
  private Future<Void> next(Iterator<EventQueue.Event> due) {
    if (mustWait() || !due.hasNext()) {
      return Future.succeededFuture();
    }
    EventQueue.Event event = due.next();
    return stored(database.read(event::read))
        .compose(notice -> notice.map(read -> send(event, read)).orElse(Future.succeededFuture()))
        .compose(done -> next(due));
  }

  private Future<Void> send(EventQueue.Event event, Notice notice) {
    return backoff
        .send(notice)
        .compose(
            tried ->
                tried
                    .map(attempt -> record(event, notice, attempt))
                    .orElse(Future.succeededFuture()));
  }

  private Future<Void> record(
      EventQueue.Event event, Notice notice, ChannelBackoff.Attempt attempt) {
    Delivery tried = attempt.delivery();
    queue.count(tried.succeeded() ? Courier.Outcome.DELIVERED : Courier.Outcome.FAILED);
    if (tried.succeeded() && !last.error().isEmpty()) {
      LOG.info("notices reach {} again", channel);
    } else if (!tried.error().equals(last.error()) && !stopped) {
      LOG.warn("{} could not deliver {}: {}", channel, notice.title(), tried.error());
    }
    last.ended(attempt, attempt.forGood());
    // The second refusal comes after the channel has taken another notice, or after a day.
    boolean isHopeless = backoff.refusals(notice) > 1;
    return stored(
            database.write(
                sql -> {
                  tried.addIfNews(sql, notice.id());
                  if (attempt.settled()) {
                    event.sent(sql);
                  } else if (isHopeless) {
                    event.refused(sql);
                  } else {
                    event.failed(sql);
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
