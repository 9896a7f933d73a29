package dev.onlooker.monitor.match;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Text;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Matches that a channel has yet to hear of. A row is committed with its match. */
final class MatchOutbox {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE match_notices (
                seq INTEGER NOT NULL,
                channel TEXT NOT NULL,
                origin TEXT NOT NULL,
                item TEXT NOT NULL,
                notice_id TEXT NOT NULL,
                due_at INTEGER NOT NULL,
                failures INTEGER NOT NULL,
                PRIMARY KEY (seq, channel)
              ) STRICT\
              """,
              "CREATE INDEX match_notices_in_turn ON match_notices (channel, failures, seq)"));

  /** Takes the channel and the time. Only a silence that names the kind holds a match back. */
  private static final String DUE =
      " FROM match_notices WHERE channel = ?1 AND due_at <= ?2 AND NOT EXISTS (SELECT 1 FROM"
          + " silences WHERE kind = 'match' AND ends_at > ?2 AND silences.origin IN ('',"
          + " match_notices.origin))";

  /** What has failed goes to the back, so that no notice can keep the others waiting. */
  private static final String IN_TURN = " ORDER BY failures, seq LIMIT ?3";

  record Row(long seq, String noticeId, String item) {}

  private MatchOutbox() {}

  static void add(Sql sql, String channel, long seq, Match match, long dueAt) throws SQLException {
    sql.update(
        "INSERT INTO match_notices VALUES (?, ?, ?, ?, ?, ?, 0)",
        seq,
        channel,
        match.origin(),
        Text.printable(match.item()),
        MatchNotices.idOf(match.hit().id().hex()),
        dueAt);
  }

  static List<Row> due(Sql sql, String channel, Instant now, int limit) throws SQLException {
    return sql.all(
        "SELECT seq, notice_id, item" + DUE + IN_TURN,
        MatchOutbox::rowOf,
        channel,
        now.toEpochMilli(),
        limit);
  }

  /** Removes rows that are due, and returns them, oldest first. */
  static List<Row> take(Sql sql, String channel, Instant now, int limit) throws SQLException {
    return sql
        .all(
            "DELETE FROM match_notices WHERE channel = ?1 AND seq IN (SELECT seq"
                + DUE
                + IN_TURN
                + ") RETURNING seq, notice_id, item",
            MatchOutbox::rowOf,
            channel,
            now.toEpochMilli(),
            limit)
        .stream()
        .sorted(Comparator.comparingLong(Row::seq))
        .toList();
  }

  private static Row rowOf(ResultSet row) throws SQLException {
    return new Row(row.getLong(1), row.getString(2), row.getString(3));
  }

  static boolean has(Sql sql, String channel, long seq) throws SQLException {
    return sql.first(
            "SELECT 1 FROM match_notices WHERE seq = ? AND channel = ?", row -> true, seq, channel)
        .isPresent();
  }

  static boolean hasFailed(Sql sql, String channel, Instant now) throws SQLException {
    return sql.first(
            "SELECT 1" + DUE + " AND failures > 0 LIMIT 1",
            row -> true,
            channel,
            now.toEpochMilli())
        .isPresent();
  }

  static void fail(Sql sql, String channel, long seq) throws SQLException {
    sql.update(
        "UPDATE match_notices SET failures = failures + 1 WHERE seq = ? AND channel = ?",
        seq,
        channel);
  }

  static int remove(Sql sql, String channel, long seq) throws SQLException {
    return sql.update("DELETE FROM match_notices WHERE seq = ? AND channel = ?", seq, channel);
  }

  /** Returns how many each channel has lost. */
  static Map<String, Long> dropUpTo(Sql sql, long seq) throws SQLException {
    return sql
        .all(
            "DELETE FROM match_notices WHERE seq <= ? RETURNING channel",
            row -> row.getString(1),
            seq)
        .stream()
        .collect(Collectors.groupingBy(channel -> channel, Collectors.counting()));
  }

  /** How many notices wait for each channel that has any, digests included. */
  static Map<String, Long> waiting(Sql sql) throws SQLException {
    return sql
        .all(
            "SELECT channel, count(*) FROM match_notices GROUP BY channel UNION ALL SELECT channel,"
                + " count(*) FROM match_digests GROUP BY channel",
            row -> Map.entry(row.getString(1), row.getLong(2)))
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, Long::sum));
  }
}
