package dev.onlooker.monitor.alert;

import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.util.List;

/**
 * Alerts that a channel has yet to hear of. An entry is committed with the change that it tells of.
 */
final class Outbox {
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
              """));

  /** {@code alert} is in the state that the entry tells of, which it may since have left. */
  record Entry(long seq, Alert alert) {}

  private Outbox() {}

  static void add(Sql sql, List<String> channels, String alertId, Alert.State state)
      throws SQLException {
    for (String channel : channels) {
      sql.update(
          "INSERT INTO outbox VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM outbox), ?, ?, ?)",
          channel,
          alertId,
          Alert.nameOf(state));
    }
  }

  /** A channel's entries after {@code seq}, oldest first. */
  static List<Entry> after(Sql sql, String channel, long seq, int limit) throws SQLException {
    return sql.all(
        "SELECT outbox.seq, outbox.state, id, kind, origin, summary, fired_at, errors FROM outbox"
            + " JOIN alerts ON id = alert_id WHERE channel = ? AND outbox.seq > ? ORDER BY"
            + " outbox.seq LIMIT ?",
        row -> new Entry(row.getLong("seq"), AlertTable.alertOf(row)),
        channel,
        seq,
        limit);
  }

  /** Another replica may have removed it already, and its number may have been used again. */
  static int remove(Sql sql, String channel, Entry entry) throws SQLException {
    return sql.update(
        "DELETE FROM outbox WHERE channel = ? AND alert_id = ? AND state = ?",
        channel,
        entry.alert.id(),
        Alert.nameOf(entry.alert.state()));
  }
}
