package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Json;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Each change of an alert, with its signed step and its notices, as part of one transaction. */
record AlertTransitions(Journal journal, List<Route> routes) {
  boolean fire(Sql sql, Alert alert, Optional<String> evidence) throws SQLException {
    ObjectNode details =
        alert.toJson().retain("kind", "severity", "origin", "summary", "since", "recentErrors");
    evidence.ifPresent(
        file -> details.put("evidenceSha256", Hash.sha256(file.getBytes(UTF_8)).hex()));
    return AlertTable.insert(sql, alert, evidence.orElse(""))
        && reached(sql, alert, Alert.State.FIRED, details);
  }

  void deliver(Sql sql, Alert alert, String channel) throws SQLException {
    AlertTable.deliver(sql, alert.id());
    journal.add(
        sql,
        alert.id(),
        Alert.nameOf(Alert.State.DELIVERED),
        Json.object().put("channel", channel));
  }

  boolean acknowledge(Sql sql, Alert alert, Alert.Remark remark) throws SQLException {
    return AlertTable.acknowledge(sql, alert.id(), remark)
        && reached(sql, alert, Alert.State.ACKNOWLEDGED, remark.toJson());
  }

  boolean resolve(Sql sql, Alert alert, Instant time, ObjectNode details) throws SQLException {
    return AlertTable.resolve(sql, alert.id(), time)
        && reached(sql, alert, Alert.State.RESOLVED, details);
  }

  private boolean reached(Sql sql, Alert alert, Alert.State state, ObjectNode details)
      throws SQLException {
    journal.add(sql, alert.id(), Alert.nameOf(state), details);
    for (Route route : routes) {
      if (route.takes(alert, routes)) {
        Outbox.add(sql, route.name(), alert, state);
      }
    }
    return true;
  }
}
