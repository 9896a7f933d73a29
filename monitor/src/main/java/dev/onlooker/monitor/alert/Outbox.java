package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Alerts that a channel has yet to hear of. An entry is committed with the change that it tells of.
 */
final class Outbox {
  private static final int ENTRIES_AT_ONCE = 10_000;

  /** 1 for a private log's alert, and otherwise 0. */
  static final String IS_PRIVATE =
      "CASE WHEN alerts.origin IN (SELECT origin FROM private_logs) THEN 1 ELSE 0 END";

  private static final String COLUMNS =
      "coalesce(digest, '') AS digest, " + IS_PRIVATE + " AS is_private, " + AlertTable.COLUMNS;

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE outbox (
                seq INTEGER PRIMARY KEY,
                channel TEXT NOT NULL,
                alert_id TEXT NOT NULL,
                state TEXT NOT NULL
              ) STRICT\
              """),
          List.of(
              "ALTER TABLE outbox ADD COLUMN severity TEXT NOT NULL DEFAULT 'warning'",
              "CREATE INDEX outbox_by_alert ON outbox (alert_id)",
              "CREATE TABLE digests (alert_id TEXT NOT NULL, channel TEXT NOT NULL, digest TEXT NOT"
                  + " NULL, PRIMARY KEY (alert_id, channel)) STRICT",
              "CREATE INDEX digests_by_id ON digests (digest)"));

  /**
   * @param state the state that it tells of, which the alert may since have left
   * @param digest the ID of the digest that has the alert, or empty
   */
  record Entry(Alert alert, Alert.State state, String digest, boolean isPrivate) {
    /** A silence holds back only the news of an alert, and none that is in a digest already. */
    boolean isHeldBy(List<Silence> silences) {
      return state == Alert.State.FIRED
          && digest.isEmpty()
          && silences.stream().anyMatch(silence -> silence.covers(alert));
    }
  }

  /** Entries, oldest first, with what decides how they are sent. */
  record Batch(List<Entry> entries, Map<String, AlertDigest> digests, List<Silence> silences) {}

  private Outbox() {}

  static void add(Sql sql, String channel, Alert alert, Alert.State state) throws SQLException {
    sql.update(
        "INSERT INTO outbox VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM outbox), ?, ?, ?, ?)",
        channel,
        alert.id(),
        Alert.nameOf(state),
        Alert.nameOf(alert.kind().severity()));
  }

  static Batch read(Sql sql, String channel, Alert.Severity severity, Instant now)
      throws SQLException {
    return batch(
        sql,
        now,
        sql.all(
            "SELECT outbox.state AS told, "
                + COLUMNS
                + " FROM outbox JOIN alerts ON alerts.id = outbox.alert_id LEFT JOIN digests USING"
                + " (alert_id, channel) WHERE channel = ? AND severity = ? ORDER BY outbox.seq"
                + " LIMIT ?",
            Outbox::entryOf,
            channel,
            Alert.nameOf(severity),
            ENTRIES_AT_ONCE));
  }

  /** The open alerts of which nothing is waiting to be said. */
  static Batch standing(Sql sql, String channel, Instant now) throws SQLException {
    return batch(
        sql,
        now,
        sql.all(
            "SELECT 'fired' AS told, "
                + COLUMNS
                + " FROM alerts LEFT JOIN digests ON alert_id = alerts.id AND channel = ?1 WHERE"
                + " state <> 'resolved' AND alerts.id NOT IN (SELECT alert_id FROM outbox WHERE"
                + " channel = ?1)",
            Outbox::entryOf,
            channel));
  }

  private static Batch batch(Sql sql, Instant now, List<Entry> entries) throws SQLException {
    var digests = new HashMap<String, AlertDigest>();
    for (Entry entry : entries) {
      if (!entry.digest.isEmpty() && !digests.containsKey(entry.digest)) {
        digests.put(entry.digest, AlertDigest.read(sql, entry.digest));
      }
    }
    return new Batch(entries, digests, entries.isEmpty() ? List.of() : Silence.inForce(sql, now));
  }

  private static Entry entryOf(ResultSet row) throws SQLException {
    return new Entry(
        AlertTable.alertOf(row),
        Alert.named(Alert.State.class, row.getString("told")),
        row.getString("digest"),
        row.getInt("is_private") == 1);
  }

  /** False if another replica has removed it already. */
  static boolean remove(Sql sql, String channel, Entry entry) throws SQLException {
    return sql.update(
            "DELETE FROM outbox WHERE channel = ? AND alert_id = ? AND state = ?",
            channel,
            entry.alert.id(),
            Alert.nameOf(entry.state))
        > 0;
  }

  /**
   * How many waiting entries of each severity the channel has failed to take. One that a silence
   * holds is not tried again, so it says nothing of how the channel is now.
   */
  static Map<Alert.Severity, Long> stuck(Sql sql, String channel, Instant now) throws SQLException {
    List<Entry> failed =
        sql.all(
            "SELECT outbox.state AS told, "
                + COLUMNS
                + " FROM outbox JOIN alerts ON alerts.id = outbox.alert_id LEFT JOIN digests USING"
                + " (alert_id, channel) WHERE channel = ?1 AND EXISTS (SELECT 1 FROM deliveries AS"
                + " tried WHERE notice_id = coalesce(digest, alerts.id) AND tried.channel = ?1 AND"
                + " tried.state = outbox.state AND error <> '') ORDER BY severity LIMIT ?2",
            Outbox::entryOf,
            channel,
            ENTRIES_AT_ONCE);
    List<Silence> silences = failed.isEmpty() ? List.of() : Silence.inForce(sql, now);
    return failed.stream()
        .filter(entry -> !entry.isHeldBy(silences))
        .collect(
            Collectors.groupingBy(entry -> entry.alert.kind().severity(), Collectors.counting()));
  }

  /** Drops the entries of warnings that were resolved before {@code time}, and says how many. */
  static int expire(Sql sql, String channel, Instant time) throws SQLException {
    return sql.update(
        "DELETE FROM outbox WHERE channel = ? AND severity = 'warning' AND alert_id IN (SELECT id"
            + " FROM alerts WHERE resolved_at < ?)",
        channel,
        time.toEpochMilli());
  }

  static Map<String, Long> waiting(Sql sql) throws SQLException {
    return sql
        .all(
            "SELECT channel, count(*) FROM outbox GROUP BY channel",
            row -> Map.entry(row.getString(1), row.getLong(2)))
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
