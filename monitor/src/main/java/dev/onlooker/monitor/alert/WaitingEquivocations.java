package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Evidence against a witness that waits while the log's open alert accuses another. There is at
 * most one for each known witness of a log.
 */
final class WaitingEquivocations {
  static final List<List<String>> SCHEMA =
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

  record Waiting(String origin, String witness, String id, String summary, String evidence) {}

  private WaitingEquivocations() {}

  /** Stores it, unless the open alert accuses the same witness. */
  static int add(Sql sql, Waiting next) throws SQLException {
    Optional<String> open =
        sql.first(
            "SELECT evidence FROM alerts WHERE origin = ? AND kind = ? AND state <> 'resolved'",
            row -> row.getString(1),
            next.origin,
            Alert.nameOf(Alert.Kind.WITNESS_EQUIVOCATION));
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
  static List<Waiting> unfired(Sql sql) throws SQLException {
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
