package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Clock;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * Writes each alert's history as a chain of signed steps, and verifies one for an auditor. A step
 * is committed with the change that it tells of. A key outside the process must not hold up a
 * commit, so it signs later.
 */
public final class Journal {
  private static final String FORMAT = "onlooker-alert-step/1";

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE alert_steps (
                alert_id TEXT NOT NULL,
                number INTEGER NOT NULL,
                record TEXT NOT NULL,
                sealed INTEGER NOT NULL,
                PRIMARY KEY (alert_id, number)
              ) STRICT\
              """,
              "CREATE INDEX unsealed_steps ON alert_steps (alert_id) WHERE sealed = 0"));

  private final Sealer sealer;
  private final Clock clock;

  Journal(Sealer sealer, Clock clock) {
    this.sealer = sealer;
    this.clock = clock;
  }

  void add(Sql sql, String alertId, String step, ObjectNode details) throws SQLException {
    List<ObjectNode> before = of(sql, alertId);
    ObjectNode record =
        Json.object()
            .put("format", FORMAT)
            .put("witness", sealer.name())
            .put("alert", alertId)
            .put("number", before.size())
            .put("step", step)
            .put("at", clock.instant().truncatedTo(ChronoUnit.MILLIS).toString());
    record.setAll(details);
    try {
      if (!before.isEmpty()) {
        record.put("previous", Sealer.hashOf(before.get(before.size() - 1)).base64());
      }
      sql.update(
          "INSERT INTO alert_steps VALUES (?, ?, ?, ?)",
          alertId,
          before.size(),
          (sealer.blocks() ? record : sealer.seal(record, clock.instant())).toString(),
          sealer.blocks() ? 0 : 1);
    } catch (MalformedException e) {
      throw new SQLException(e);
    }
  }

  static List<ObjectNode> of(Sql sql, String alertId) throws SQLException {
    return sql.all(
        "SELECT record FROM alert_steps WHERE alert_id = ? ORDER BY number",
        Journal::recordOf,
        alertId);
  }

  private static ObjectNode recordOf(ResultSet row) throws SQLException {
    try {
      return Json.parse(row.getString("record"));
    } catch (MalformedException e) {
      throw new SQLException("an alert's step is damaged: " + e.getMessage(), e);
    }
  }

  /** Signs some of the steps that are waiting for it. Blocks. */
  void sealWaiting(Database database) throws MalformedException {
    for (ObjectNode record :
        Database.await(
            database.read(
                sql ->
                    sql.all(
                        "SELECT record FROM alert_steps WHERE sealed = 0 LIMIT 256",
                        Journal::recordOf)))) {
      String sealed = sealer.seal(record, clock.instant()).toString();
      Database.await(
          database.write(
              sql ->
                  sql.update(
                      "UPDATE alert_steps SET record = ?, sealed = 1 WHERE alert_id = ? AND number"
                          + " = ?",
                      sealed,
                      record.path("alert").asText(),
                      record.path("number").asLong())));
    }
  }

  /**
   * Checks that steps are one alert's, in order from the first, and each signed by a trusted key.
   */
  public static void verify(String alertId, ArrayNode steps, List<NoteKey> trusted)
      throws MalformedException, BadSignatureException {
    String previous = "";
    for (int number = 0; number < steps.size(); number++) {
      String what = "step " + number + " of alert " + Text.quote(alertId);
      if (!(steps.get(number) instanceof ObjectNode step
          && step.path("format").asText().equals(FORMAT))) {
        throw new MalformedException(what + " is not in the format " + FORMAT);
      }
      Sealer.verify(step, trusted, what);
      if (!step.path("alert").asText().equals(alertId)
          || !step.path("previous").asText().equals(previous)) {
        throw new MalformedException(what + " does not follow the one before it");
      }
      previous = Sealer.hashOf(step).base64();
    }
  }
}
