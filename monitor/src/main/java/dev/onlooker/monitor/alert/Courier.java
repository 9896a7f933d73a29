package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.store.Database;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries one channel's alerts out of the outbox, in order and at least once: an entry is removed
 * only after the channel has taken it.
 */
public final class Courier extends VerticleBase {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  private static final Duration BETWEEN_ROUNDS = Duration.ofMillis(500);
  private static final int MAX_DOUBLINGS = 7;
  private static final int ENTRIES_AT_ONCE = 64;

  /** How a try ended. */
  public enum Outcome {
    DELIVERED,
    FAILED
  }

  private final Channel channel;
  private final Database database;
  private final Fetcher http;
  private final Predicate<String> isOurs;
  private final Consumer<Outcome> outcomes;
  private int failures;
  private boolean stopped;

  /** {@code isOurs} says, by origin, which alerts this replica delivers. */
  public Courier(
      Channel channel,
      Database database,
      Fetcher http,
      Predicate<String> isOurs,
      Consumer<Outcome> outcomes) {
    this.channel = channel;
    this.database = database;
    this.http = http;
    this.isOurs = isOurs;
    this.outcomes = outcomes;
  }

  @Override
  public Future<?> start() {
    rest(BETWEEN_ROUNDS);
    return Future.succeededFuture();
  }

  @Override
  public Future<?> stop() {
    stopped = true;
    return Future.succeededFuture();
  }

  private void rest(Duration wait) {
    if (!stopped) {
      vertx.setTimer(
          wait.toMillis(), id -> deliverAfter(0).onComplete(done -> succeeded(), this::failed));
    }
  }

  private Future<Void> deliverAfter(long seq) {
    return Future.fromCompletionStage(
            database.read(sql -> Outbox.after(sql, channel.name(), seq, ENTRIES_AT_ONCE)), context)
        .compose(
            entries -> {
              Future<Void> sent = Future.succeededFuture();
              for (Outbox.Entry entry : entries) {
                sent =
                    sent.compose(
                        before ->
                            isOurs.test(entry.alert().origin())
                                ? deliver(entry)
                                : Future.succeededFuture());
              }
              return entries.size() < ENTRIES_AT_ONCE
                  ? sent
                  : sent.compose(all -> deliverAfter(entries.get(entries.size() - 1).seq()));
            });
  }

  private Future<Void> deliver(Outbox.Entry entry) {
    return channel
        .send(entry.alert(), http)
        .andThen(tried -> outcomes.accept(tried.succeeded() ? Outcome.DELIVERED : Outcome.FAILED))
        .compose(
            taken ->
                Future.fromCompletionStage(
                    database.write(sql -> Outbox.remove(sql, channel.name(), entry)), context))
        .mapEmpty();
  }

  private void succeeded() {
    if (failures > 0) {
      LOG.info("alerts reach {} again", channel.name());
    }
    failures = 0;
    rest(BETWEEN_ROUNDS);
  }

  private void failed(Throwable failure) {
    if (failures++ == 0 && !stopped) {
      LOG.warn("alerts do not reach {}: {}; trying again", channel.name(), failure.getMessage());
    }
    Duration backOff = BETWEEN_ROUNDS.multipliedBy(1L << Math.min(failures - 1, MAX_DOUBLINGS));
    rest(
        Collections.max(
            List.of(
                backOff,
                failure instanceof FetchException refused ? refused.retryAfter() : Duration.ZERO)));
  }
}
