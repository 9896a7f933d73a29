package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Many alerts of one kind, which a channel hears of as one. It resolves when the last of them does.
 *
 * @param isPublic whether any of them is not a private log's
 * @param first the first few of them
 */
record AlertDigest(
    String id, int count, int open, Instant lastResolved, boolean isPublic, List<Alert> first) {
  private static final int NAMED = 20;
  private static final String MEMBERS =
      " FROM digests JOIN alerts ON alerts.id = alert_id WHERE digest = ?";

  static void form(Sql sql, String channel, List<Alert> members) throws SQLException {
    String id =
        "digest-"
            + Hash.sha256((channel + "\n" + members.get(0).id()).getBytes(UTF_8))
                .hex()
                .substring(0, 24);
    for (Alert alert : members) {
      sql.update(
          "INSERT INTO digests VALUES (?, ?, ?) ON CONFLICT DO NOTHING", alert.id(), channel, id);
    }
  }

  static AlertDigest read(Sql sql, String id) throws SQLException {
    List<Alert> first =
        sql.all(
            "SELECT " + AlertTable.COLUMNS + MEMBERS + " ORDER BY seq LIMIT ?",
            AlertTable::alertOf,
            id,
            NAMED);
    return sql.all(
            "SELECT count(*), count(resolved_at), coalesce(max(resolved_at), 0), sum("
                + Outbox.IS_PRIVATE
                + ")"
                + MEMBERS,
            row ->
                new AlertDigest(
                    id,
                    row.getInt(1),
                    row.getInt(1) - row.getInt(2),
                    Instant.ofEpochMilli(row.getLong(3)),
                    row.getInt(4) < row.getInt(1),
                    first),
            id)
        .get(0);
  }

  Alert.Kind kind() {
    return first.get(0).kind();
  }

  /** It reads as an alert with no origin, so that a receiver needs nothing new to show it. */
  ObjectNode toJson(Alert.State state) {
    Alert sample = first.get(0);
    String summary =
        "%d %s have the alert %s. \"onlooker alerts\" lists them. The first says: %s"
            .formatted(
                count,
                kind().isAboutALog() ? "logs" : "origins",
                Alert.nameOf(sample.kind()),
                sample.summary());
    ObjectNode json =
        new Alert(
                id,
                sample.kind(),
                state,
                "",
                summary,
                sample.since(),
                sample.firedAt(),
                sample.errors(),
                Optional.empty(),
                Optional.of(lastResolved))
            .asOf(state)
            .toJson();
    ArrayNode origins = json.putObject("digest").put("count", count).putArray("origins");
    first.forEach(alert -> origins.add(alert.origin()));
    return json;
  }
}
