package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * One try to send a notice.
 *
 * @param status the HTTP status or, of a failed e-mail, the SMTP code; 0 if there was none
 * @param error empty if the channel took it
 */
@Internal
public record Delivery(String channel, Alert.State state, Instant at, int status, String error) {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE deliveries (
                seq INTEGER PRIMARY KEY,
                notice_id TEXT NOT NULL,
                channel TEXT NOT NULL,
                state TEXT NOT NULL,
                tried_at INTEGER NOT NULL,
                status INTEGER NOT NULL,
                error TEXT NOT NULL
              ) STRICT\
              """,
              "CREATE INDEX deliveries_by_notice ON deliveries (notice_id)"));

  public boolean succeeded() {
    return error.isEmpty();
  }

  void add(Sql sql, String noticeId) throws SQLException {
    sql.update(
        "INSERT INTO deliveries VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM deliveries), ?, ?,"
            + " ?, ?, ?, ?)",
        noticeId,
        channel,
        Alert.nameOf(state),
        at.toEpochMilli(),
        status,
        error);
  }

  /**
   * The same for one of a flood. It is left out if it says no more than the channel's last try,
   * within the last minute, did.
   */
  void addIfNews(Sql sql, String noticeId) throws SQLException {
    Optional<Delivery> last =
        sql.first(
            "SELECT * FROM deliveries WHERE seq > (SELECT max(seq) - 1000 FROM deliveries) AND"
                + " channel = ? ORDER BY seq DESC LIMIT 1",
            Delivery::read,
            channel);
    if (last.filter(
            before ->
                before.error.equals(error)
                    && Duration.between(before.at, at).abs().toMinutes() == 0)
        .isEmpty()) {
      add(sql, noticeId);
    }
  }

  /** Leaves no trace, but makes the commit write to the disk, which an empty one would not. */
  static int writeAndErase(Sql sql) throws SQLException {
    new Delivery("", Alert.State.FIRED, Instant.EPOCH, 0, "").add(sql, "");
    return sql.update("DELETE FROM deliveries WHERE notice_id = ''");
  }

  static List<Delivery> of(Sql sql, String alertId) throws SQLException {
    return sql.all(
        """
        SELECT * FROM (
          SELECT * FROM deliveries WHERE notice_id = ?1 OR notice_id IN (SELECT digest FROM digests WHERE alert_id = ?1)
          ORDER BY seq DESC LIMIT 100
        ) AS latest ORDER BY seq\
        """,
        Delivery::read,
        alertId);
  }

  /** A channel's latest failed tries, newest first. */
  static List<Delivery> failures(Sql sql, String channel, int limit) throws SQLException {
    return sql.all(
        "SELECT * FROM deliveries WHERE channel = ? AND error <> '' ORDER BY seq DESC LIMIT ?",
        Delivery::read,
        channel,
        limit);
  }

  /**
   * Whether the channel's last try from {@code time} on has failed. A failure to tell of another
   * channel does not count, or two channels could keep each other's alert open.
   */
  static boolean lastFailed(Sql sql, String channel, Instant time) throws SQLException {
    return sql.first(
            """
            SELECT error FROM deliveries WHERE channel = ? AND tried_at >= ? AND (error = '' OR NOT EXISTS (
              SELECT 1 FROM alerts WHERE id = notice_id AND kind = 'channel-failing'
            )) ORDER BY seq DESC LIMIT 1\
            """,
            row -> !row.getString(1).isEmpty(),
            channel,
            time.toEpochMilli())
        .orElse(false);
  }

  private static Delivery read(ResultSet row) throws SQLException {
    return new Delivery(
        row.getString("channel"),
        Alert.named(Alert.State.class, row.getString("state")),
        Instant.ofEpochMilli(row.getLong("tried_at")),
        row.getInt("status"),
        row.getString("error"));
  }

  public ObjectNode toJson() {
    return Json.object()
        .put("channel", channel)
        .put("state", Alert.nameOf(state))
        .put("at", at.toString())
        .put("success", succeeded())
        .put("status", status)
        .put("error", succeeded() ? null : error);
  }
}
