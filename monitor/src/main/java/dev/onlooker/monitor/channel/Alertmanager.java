package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Prometheus Alertmanager's API v2. It keeps alerts in memory only, so it is reminded of them. */
public record Alertmanager(Destination to) implements Channel {
  private static final Duration BETWEEN_REMINDERS = Duration.ofMinutes(1);

  /**
   * Alertmanager resolves an alert at its end time. A node that has died must not resolve a fork.
   */
  private static final Duration LASTS = Duration.ofDays(365);

  private static final Duration TEST_LASTS = Duration.ofMinutes(5);

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    ArrayNode alerts = Json.object().arrayNode();
    ObjectNode alert = alerts.addObject();
    // The labels are its identity, so they are the same in every notice of one alert.
    alert
        .putObject("labels")
        .put("alertname", "Onlooker")
        .put("kind", notice.kind())
        .put("severity", Alert.nameOf(notice.severity()))
        .put("origin", Text.printable(notice.json().path("origin").asText()))
        .put("witness", notice.witness())
        .put("id", notice.id());
    alert.putObject("annotations").put("summary", notice.title()).put("description", notice.body());
    Instant now = Instant.now();
    Instant ends =
        notice.state() == Alert.State.RESOLVED
            ? now
            : now.plus(notice.kind().equals("test") ? TEST_LASTS : LASTS);
    alert
        .put("startsAt", Collections.min(List.of(notice.since(), now)).toString())
        .put("endsAt", ends.toString());
    return to.endingIn("/api/v2/alerts").post(outlet, alerts);
  }

  @Override
  public Optional<Duration> reminders() {
    return Optional.of(BETWEEN_REMINDERS);
  }
}
