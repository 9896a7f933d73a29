package dev.onlooker.monitor.alert;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Internal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;

/**
 * Reads the stored alerts, with their evidence, history and deliveries, for the API and for
 * exports, and drops those that have expired.
 */
@Internal
public final class Records {
  /**
   * Which alerts to list, and from which end.
   *
   * @param words a severity, or part of the kind, origin, summary or errors, in any case; or empty
   */
  public record Filter(
      boolean onlyOpen,
      Optional<Alert.Severity> severity,
      boolean newestFirst,
      Optional<Alert.Kind> kind,
      String words) {
    public Filter(boolean onlyOpen, Optional<Alert.Severity> severity, boolean newestFirst) {
      this(onlyOpen, severity, newestFirst, Optional.empty(), "");
    }
  }

  private final Database database;
  private final boolean onlyPublic;
  private final UnaryOperator<Alert> redaction;

  /** Shared by all views of one store. */
  private final AtomicReference<BooleanSupplier> hidesChannels;

  /** Blocks while it brings the tables up to date. */
  public Records(Database database) {
    this(database, false, UnaryOperator.identity(), new AtomicReference<>(() -> false));
    database.migrate("alerts", AlertTable.SCHEMA);
    database.migrate("outbox", Outbox.SCHEMA);
    database.migrate("journal", Journal.SCHEMA);
    database.migrate("silences", Silence.SCHEMA);
    database.migrate("deliveries", Delivery.SCHEMA);
  }

  private Records(
      Database database,
      boolean onlyPublic,
      UnaryOperator<Alert> redaction,
      AtomicReference<BooleanSupplier> hidesChannels) {
    this.hidesChannels = hidesChannels;
    this.redaction = redaction;
    this.database = database;
    this.onlyPublic = onlyPublic;
  }

  /**
   * The alerts that anyone may read: none of a private log, nor any that one could have caused.
   * Such a view gives alerts, their counts and their evidence, and refuses all else.
   */
  public Records inPublic() {
    return inPublic(UnaryOperator.identity());
  }

  /** The same, and each alert passes through {@code redaction} on its way out. */
  public Records inPublic(UnaryOperator<Alert> redaction) {
    return new Records(database, true, redaction, hidesChannels);
  }

  /** Keeps {@code channel-failing} out of the public views while channels may carry matches. */
  public void hideChannelsWhile(BooleanSupplier condition) {
    hidesChannels.set(condition);
  }

  private AlertTable.View view() {
    if (!onlyPublic) {
      return AlertTable.View.ALL;
    }
    return requireNonNull(hidesChannels.get()).getAsBoolean()
        ? AlertTable.View.PUBLIC_WITHOUT_CHANNELS
        : AlertTable.View.PUBLIC;
  }

  private Database forOperators() {
    if (onlyPublic) {
      throw new IllegalStateException("the public view of alerts does not give that");
    }
    return database;
  }

  public CompletableFuture<List<String>> privateLogs() {
    return forOperators()
        .read(sql -> sql.all("SELECT origin FROM private_logs", row -> row.getString(1)));
  }

  public CompletableFuture<Integer> setPrivate(String origin, boolean isPrivate) {
    return forOperators()
        .write(
            sql ->
                sql.update(
                    isPrivate
                        ? "INSERT INTO private_logs VALUES (?) ON CONFLICT DO NOTHING"
                        : "DELETE FROM private_logs WHERE origin = ?",
                    origin));
  }

  /**
   * Alerts in the order that they fired, starting after the one with {@code id}, if there is one.
   */
  public CompletableFuture<List<Alert>> after(String id, Filter filter, int limit) {
    return database.read(
        sql -> AlertTable.after(sql, id, filter, view(), limit).stream().map(redaction).toList());
  }

  public CompletableFuture<Map<Alert.Kind, Long>> countOpen() {
    return countOpen("");
  }

  /** {@code words} are as in {@link Filter}. */
  public CompletableFuture<Map<Alert.Kind, Long>> countOpen(String words) {
    return database.read(sql -> AlertTable.countOpen(sql, words, view()));
  }

  /** A log's alerts that were open at any time in a period. */
  public CompletableFuture<List<Alert>> during(String origin, Instant from, Instant to) {
    return forOperators().read(sql -> AlertTable.during(sql, origin, from, to));
  }

  public CompletableFuture<Optional<Alert>> withId(String id) {
    return database.read(sql -> AlertTable.withId(sql, id, view()).map(redaction));
  }

  /** The evidence file of an alert. */
  public CompletableFuture<Optional<String>> evidence(String id) {
    return database.read(
        sql ->
            onlyPublic && AlertTable.withId(sql, id, view()).isEmpty()
                ? Optional.empty()
                : AlertTable.evidence(sql, id));
  }

  /** An alert's steps, as {@link Journal#verify} takes them. */
  public CompletableFuture<List<ObjectNode>> history(String id) {
    return forOperators().read(sql -> Journal.of(sql, id));
  }

  /** The latest tries to send an alert, or a digest that has it. */
  public CompletableFuture<List<Delivery>> deliveries(String id) {
    return forOperators().read(sql -> Delivery.of(sql, id));
  }

  /** How many notices wait for each channel that has any. */
  public CompletableFuture<Map<String, Long>> waiting() {
    return forOperators().read(Outbox::waiting);
  }

  public CompletableFuture<List<Silence>> silences(Instant now) {
    return forOperators().read(sql -> Silence.inForce(sql, now));
  }

  /**
   * Drops some of what ended before {@code time}, and says how much. An alert stays if it has
   * evidence, or a channel has yet to hear of it.
   */
  public CompletableFuture<Integer> prune(Instant time) {
    return forOperators()
        .write(
            sql -> {
              List<String> expired =
                  sql.all(
                      "SELECT id FROM alerts WHERE resolved_at < ? AND evidence = '' AND id NOT IN"
                          + " (SELECT alert_id FROM outbox) LIMIT 256",
                      row -> row.getString(1),
                      time.toEpochMilli());
              for (String id : expired) {
                sql.update("DELETE FROM alert_steps WHERE alert_id = ?", id);
                sql.update("DELETE FROM digests WHERE alert_id = ?", id);
                sql.update("DELETE FROM alerts WHERE id = ?", id);
              }
              return expired.size()
                  + sql.update("DELETE FROM silences WHERE ends_at < ?", time.toEpochMilli())
                  + sql.update(
                      "DELETE FROM deliveries WHERE seq IN (SELECT seq FROM deliveries WHERE"
                          + " tried_at < ? ORDER BY seq LIMIT 1000)",
                      time.toEpochMilli());
            });
  }
}
