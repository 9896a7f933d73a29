package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Queues the evidence against witnesses, since a log has one open alert of that kind at a time. The
 * next fires when that one is resolved. At most one waits for each known witness of a log.
 */
final class WaitingEquivocations {
  private static final Alert.Kind KIND = Alert.Kind.WITNESS_EQUIVOCATION;

  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE waiting_equivocations (
                origin TEXT NOT NULL,
                witness TEXT NOT NULL,
                id TEXT NOT NULL,
                summary TEXT NOT NULL,
                evidence TEXT NOT NULL,
                PRIMARY KEY (origin, witness)
              ) STRICT\
              """));

  private record Accusation(String origin, String witness) {}

  private record Waiting(
      String origin, String witness, String id, String summary, String evidence) {}

  private final Database database;
  private final Alerts alerts;

  /** Those that are open or waiting. */
  private final Set<Accusation> accused = ConcurrentHashMap.newKeySet();

  /** Blocks while it brings its table up to date. */
  WaitingEquivocations(Database database, Alerts alerts) {
    this.database = database;
    this.alerts = alerts;
    database.migrate("waiting-equivocations", SCHEMA);
  }

  /** Fires its alert now if it can, and otherwise stores it for later. */
  void add(Equivocation proof) {
    String origin = proof.fork().log().origin();
    String witness = proof.witness().toString();
    var accusation = new Accusation(origin, witness);
    if (!accused.add(accusation)) {
      return;
    }
    List<String> ids = AlertIds.of(proof);
    String file = EquivocationFile.write(proof);
    Finding finding = alerts.finding(KIND, origin, proof.summary());
    var waiting = new Waiting(origin, witness, ids.get(0), proof.summary(), file);
    var unused =
        alerts
            .fire(finding, ids, Optional.of(file))
            .thenAccept(
                stored -> {
                  if (!stored) {
                    alerts.persist(finding, sql -> store(sql, waiting), rows -> fireWaiting());
                  } else if (alerts
                      .open(KIND, origin)
                      .filter(open -> open.id().equals(waiting.id))
                      .isEmpty()) {
                    accused.remove(accusation);
                  }
                });
  }

  /** The log's open alert is resolved, which makes room for the next. */
  void resolved(String origin) {
    accused.removeIf(accusation -> accusation.origin.equals(origin));
    fireWaiting();
  }

  /** Fires one for each log that has none open. */
  void fireWaiting() {
    var unused =
        database.write(WaitingEquivocations::unfired).thenAccept(all -> all.forEach(this::fire));
  }

  private void fire(Waiting next) {
    var unused =
        alerts.fire(
            alerts.finding(KIND, next.origin, next.summary),
            List.of(next.id),
            Optional.of(next.evidence));
  }

  /** Stores it, unless the open alert accuses the same witness. */
  private static int store(Sql sql, Waiting next) throws SQLException {
    Optional<String> open =
        sql.first(
            "SELECT evidence FROM alerts WHERE origin = ? AND kind = ? AND state <> 'resolved'",
            row -> row.getString(1),
            next.origin,
            Alert.nameOf(KIND));
    return open.map(WaitingEquivocations::accusedIn).equals(Optional.of(next.witness))
        ? 0
        : sql.update(
            "INSERT INTO waiting_equivocations VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
            next.origin,
            next.witness,
            next.id,
            next.summary,
            next.evidence);
  }

  private static String accusedIn(String evidence) {
    try {
      return Json.parse(evidence).path("witness").asText();
    } catch (MalformedException damaged) {
      return "";
    }
  }

  /** Those that have not fired since. It drops the rest. */
  private static List<Waiting> unfired(Sql sql) throws SQLException {
    sql.update("DELETE FROM waiting_equivocations WHERE id IN (SELECT id FROM alerts)");
    return sql.all(
        "SELECT origin, witness, id, summary, evidence FROM waiting_equivocations ORDER BY id",
        row ->
            new Waiting(
                row.getString(1),
                row.getString(2),
                row.getString(3),
                row.getString(4),
                row.getString(5)));
  }
}
