package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The SQL behind {@link Alerts}. */
final class AlertTable {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE alerts (
                seq INTEGER PRIMARY KEY,
                id TEXT NOT NULL UNIQUE,
                kind TEXT NOT NULL,
                state TEXT NOT NULL,
                origin TEXT NOT NULL,
                summary TEXT NOT NULL,
                fired_at INTEGER NOT NULL,
                errors TEXT NOT NULL,
                resolved_at INTEGER,
                evidence TEXT NOT NULL
              ) STRICT\
              """,
              "CREATE UNIQUE INDEX one_open_alert ON alerts (origin, kind) WHERE state <>"
                  + " 'resolved'"));

  private static final String SELECT =
      "SELECT id, kind, state, origin, summary, fired_at, errors FROM alerts ";

  private AlertTable() {}

  /** False if the log already has an open alert of this kind. */
  static boolean insert(Sql sql, Alert alert, String evidence) throws SQLException {
    return sql.update(
            "INSERT INTO alerts VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM alerts), ?, ?, ?, ?,"
                + " ?, ?, ?, NULL, ?) ON CONFLICT DO NOTHING",
            alert.id(),
            Alert.nameOf(alert.kind()),
            Alert.nameOf(alert.state()),
            alert.origin(),
            alert.summary(),
            alert.firedAt().toEpochMilli(),
            String.join("\n", alert.errors()),
            evidence)
        == 1;
  }

  static int resolve(Sql sql, String id, Instant time) throws SQLException {
    return sql.update(
        "UPDATE alerts SET state = 'resolved', resolved_at = ? WHERE id = ? AND state <>"
            + " 'resolved'",
        time.toEpochMilli(),
        id);
  }

  static List<Alert> open(Sql sql) throws SQLException {
    return sql.all(SELECT + "WHERE state <> 'resolved' ORDER BY seq", AlertTable::alertOf);
  }

  static List<Alert> after(Sql sql, String id, int limit) throws SQLException {
    return sql.all(
        SELECT
            + "WHERE seq > coalesce((SELECT seq FROM alerts WHERE id = ?), 0) ORDER BY seq LIMIT ?",
        AlertTable::alertOf,
        id,
        limit);
  }

  static Optional<Alert> withId(Sql sql, String id) throws SQLException {
    return sql.first(SELECT + "WHERE id = ?", AlertTable::alertOf, id);
  }

  static Optional<String> evidence(Sql sql, String id) throws SQLException {
    return sql.first(
        "SELECT evidence FROM alerts WHERE id = ? AND evidence <> ''", row -> row.getString(1), id);
  }

  static Alert alertOf(ResultSet row) throws SQLException {
    return new Alert(
        row.getString("id"),
        Alert.named(Alert.Kind.class, row.getString("kind")),
        Alert.named(Alert.State.class, row.getString("state")),
        row.getString("origin"),
        row.getString("summary"),
        Instant.ofEpochMilli(row.getLong("fired_at")),
        row.getString("errors").lines().toList());
  }
}
