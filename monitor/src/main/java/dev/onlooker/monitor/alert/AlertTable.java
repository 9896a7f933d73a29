package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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
                  + " 'resolved'"),
          List.of(
              "ALTER TABLE alerts ADD COLUMN since INTEGER NOT NULL DEFAULT 0",
              "UPDATE alerts SET since = fired_at",
              "ALTER TABLE alerts ADD COLUMN acknowledged_at INTEGER",
              "ALTER TABLE alerts ADD COLUMN acknowledged_by TEXT",
              "ALTER TABLE alerts ADD COLUMN note TEXT"),
          List.of("CREATE TABLE private_logs (origin TEXT PRIMARY KEY) STRICT"));

  /** Every column of an alert but its evidence, which may be large. */
  static final String COLUMNS =
      "alerts.id, alerts.kind, alerts.state, alerts.origin, summary, since, fired_at, errors,"
          + " resolved_at, acknowledged_at, acknowledged_by, note";

  private static final String NOT_PRIVATE =
      " AND origin NOT IN (SELECT origin FROM private_logs) AND kind <> 'watchlist-failing'";

  private static final String SELECT = "SELECT " + COLUMNS + " FROM alerts ";

  /**
   * Which alerts a reader may see. A channel is found to fail when something is sent to it, which
   * may be a private log's alert or a match.
   */
  enum View {
    ALL(""),
    PUBLIC(
        NOT_PRIVATE
            + " AND (kind <> 'channel-failing' OR NOT EXISTS (SELECT 1 FROM private_logs))"),
    PUBLIC_WITHOUT_CHANNELS(NOT_PRIVATE + " AND kind <> 'channel-failing'");

    private final String condition;

    View(String condition) {
      this.condition = condition;
    }
  }

  private AlertTable() {}

  /** False if it is there already, or the log has an open alert of this kind. */
  static boolean insert(Sql sql, Alert alert, String evidence) throws SQLException {
    return sql.update(
            "INSERT INTO alerts (seq, id, kind, state, origin, summary, since, fired_at, errors,"
                + " evidence) VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM alerts), ?, ?,"
                + " 'fired', ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
            alert.id(),
            Alert.nameOf(alert.kind()),
            alert.origin(),
            alert.summary(),
            alert.since().toEpochMilli(),
            alert.firedAt().toEpochMilli(),
            String.join("\n", alert.errors()),
            evidence)
        == 1;
  }

  static void deliver(Sql sql, String id) throws SQLException {
    sql.update("UPDATE alerts SET state = 'delivered' WHERE id = ? AND state = 'fired'", id);
  }

  static boolean acknowledge(Sql sql, String id, Alert.Remark remark) throws SQLException {
    return sql.update(
            "UPDATE alerts SET state = 'acknowledged', acknowledged_at = ?, acknowledged_by = ?,"
                + " note = ? WHERE id = ? AND state IN ('fired', 'delivered')",
            remark.at().toEpochMilli(),
            remark.by(),
            remark.note(),
            id)
        == 1;
  }

  static boolean resolve(Sql sql, String id, Instant time) throws SQLException {
    return sql.update(
            "UPDATE alerts SET state = 'resolved', resolved_at = ? WHERE id = ? AND state <>"
                + " 'resolved'",
            time.toEpochMilli(),
            id)
        == 1;
  }

  static List<Alert> open(Sql sql) throws SQLException {
    return sql.all(SELECT + "WHERE state <> 'resolved' ORDER BY seq", AlertTable::alertOf);
  }

  static List<Alert> after(Sql sql, String id, Records.Filter filter, View view, int limit)
      throws SQLException {
    String kinds =
        kindIs(
            kind ->
                filter.severity().orElse(kind.severity()) == kind.severity()
                    && filter.kind().orElse(kind) == kind);
    String cursor = "(SELECT seq FROM alerts WHERE id = ?" + view.condition + ")";
    return sql.all(
        SELECT
            + (filter.newestFirst()
                ? "WHERE seq < coalesce(" + cursor + ", seq + 1)"
                : "WHERE seq > coalesce(" + cursor + ", 0)")
            + " AND state <> ? AND "
            + kinds
            + hasWords(filter.words(), view)
            + view.condition
            + (filter.newestFirst() ? " ORDER BY seq DESC LIMIT ?" : " ORDER BY seq LIMIT ?"),
        AlertTable::alertOf,
        id,
        filter.onlyOpen() ? "resolved" : "",
        patternOf(filter.words()),
        limit);
  }

  private static String kindIs(Predicate<Alert.Kind> wanted) {
    return Stream.of(Alert.Kind.values())
        .filter(wanted)
        .map(kind -> ", '" + Alert.nameOf(kind) + "'")
        .collect(Collectors.joining("", "kind IN (''", ")"));
  }

  /** Takes one parameter, a {@link #patternOf pattern}. */
  private static String hasWords(String words, View view) {
    if (words.isEmpty()) {
      return " AND '' <> ?";
    }
    for (Alert.Severity severity : Alert.Severity.values()) {
      if (Alert.nameOf(severity).equalsIgnoreCase(words)) {
        return " AND " + kindIs(kind -> kind.severity() == severity) + " AND '' <> ?";
      }
    }
    String text = "origin || ' ' || summary || ' ' || errors";
    // A search must not find what the public text of an alert leaves out.
    return " AND lower(kind || ' ' || replace(kind, '-', ' ') || ' ' || "
        + (view != View.ALL
            ? "CASE WHEN " + kindIs(Alert.Kind::isAboutALog) + " THEN " + text + " ELSE '' END"
            : text)
        + ") LIKE lower(?) ESCAPE '!'";
  }

  private static String patternOf(String words) {
    return "%" + words.replace('\0', ' ').replaceAll("[!%_]", "!$0") + "%";
  }

  static Map<Alert.Kind, Long> countOpen(Sql sql, String words, View view) throws SQLException {
    return sql
        .all(
            "SELECT kind, count(*) FROM alerts WHERE state <> 'resolved'"
                + view.condition
                + hasWords(words, view)
                + " GROUP BY kind",
            row -> Map.entry(Alert.named(Alert.Kind.class, row.getString(1)), row.getLong(2)),
            patternOf(words))
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** A log's alerts that were open at any time in a period. */
  static List<Alert> during(Sql sql, String origin, Instant from, Instant to) throws SQLException {
    return sql.all(
        SELECT
            + "WHERE origin = ? AND fired_at < ? AND (resolved_at IS NULL OR resolved_at >= ?)"
            + " ORDER BY seq",
        AlertTable::alertOf,
        origin,
        to.toEpochMilli(),
        from.toEpochMilli());
  }

  static Optional<Alert> newest(Sql sql, String origin, Alert.Kind kind) throws SQLException {
    return sql.first(
        SELECT + "WHERE origin = ? AND kind = ? ORDER BY seq DESC LIMIT 1",
        AlertTable::alertOf,
        origin,
        Alert.nameOf(kind));
  }

  static Optional<Alert> withId(Sql sql, String id, View view) throws SQLException {
    return sql.first(SELECT + "WHERE id = ?" + view.condition, AlertTable::alertOf, id);
  }

  static Optional<String> evidence(Sql sql, String id) throws SQLException {
    return sql.first(
        "SELECT evidence FROM alerts WHERE id = ? AND evidence <> ''", row -> row.getString(1), id);
  }

  static Alert alertOf(ResultSet row) throws SQLException {
    Optional<Instant> acknowledged = timeIn(row, "acknowledged_at");
    return new Alert(
        row.getString("id"),
        Alert.named(Alert.Kind.class, row.getString("kind")),
        Alert.named(Alert.State.class, row.getString("state")),
        row.getString("origin"),
        row.getString("summary"),
        Instant.ofEpochMilli(row.getLong("since")),
        Instant.ofEpochMilli(row.getLong("fired_at")),
        row.getString("errors").lines().toList(),
        acknowledged.isEmpty()
            ? Optional.empty()
            : Optional.of(
                new Alert.Remark(
                    row.getString("acknowledged_by"), row.getString("note"), acknowledged.get())),
        timeIn(row, "resolved_at"));
  }

  private static Optional<Instant> timeIn(ResultSet row, String column) throws SQLException {
    long millis = row.getLong(column);
    return row.wasNull() ? Optional.empty() : Optional.of(Instant.ofEpochMilli(millis));
  }
}
