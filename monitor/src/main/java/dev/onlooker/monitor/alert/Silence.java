package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A time during which channels are not told of new alerts. They are still raised and recorded.
 *
 * @param origin empty for every log
 * @param kind empty for every warning; a critical alert, a failing channel that may be losing one,
 *     and a match are silenced only by name
 */
@Internal
public record Silence(
    Optional<String> origin, Optional<Alert.Kind> kind, Instant until, Alert.Remark remark) {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE silences (
                origin TEXT NOT NULL,
                kind TEXT NOT NULL,
                ends_at INTEGER NOT NULL,
                set_by TEXT NOT NULL,
                note TEXT NOT NULL,
                set_at INTEGER NOT NULL,
                PRIMARY KEY (origin, kind)
              ) STRICT\
              """));

  public boolean covers(Alert alert) {
    return origin.map(alert.origin()::equals).orElse(true)
        && kind.map(alert.kind()::equals)
            .orElse(
                alert.kind().severity() == Alert.Severity.WARNING
                    && alert.kind() != Alert.Kind.CHANNEL_FAILING);
  }

  /** It takes the place of any silence of the same log and kind. */
  void put(Sql sql) throws SQLException {
    sql.update(
        "INSERT INTO silences VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (origin, kind) DO UPDATE"
            + " SET ends_at = ?3, set_by = ?4, note = ?5, set_at = ?6",
        origin.orElse(""),
        kind.map(Alert::nameOf).orElse(""),
        until.toEpochMilli(),
        remark.by(),
        remark.note(),
        remark.at().toEpochMilli());
  }

  static List<Silence> inForce(Sql sql, Instant now) throws SQLException {
    return sql.all(
        "SELECT * FROM silences WHERE ends_at > ? ORDER BY ends_at",
        row ->
            new Silence(
                Optional.of(row.getString("origin")).filter(text -> !text.isEmpty()),
                Optional.of(row.getString("kind"))
                    .filter(text -> !text.isEmpty())
                    .map(name -> Alert.named(Alert.Kind.class, name)),
                Instant.ofEpochMilli(row.getLong("ends_at")),
                new Alert.Remark(
                    row.getString("set_by"),
                    row.getString("note"),
                    Instant.ofEpochMilli(row.getLong("set_at")))),
        now.toEpochMilli());
  }

  public ObjectNode toJson() {
    return remark
        .toJson()
        .put("origin", origin.orElse(null))
        .put("kind", kind.map(Alert::nameOf).orElse(null))
        .put("until", until.toString());
  }
}
