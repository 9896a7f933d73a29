package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogStatus;
import dev.onlooker.witness.wire.Json;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The whole node at a glance.
 *
 * @param publicUrl present on the admin listener, which also shows members' addresses
 */
public record SummaryRoutes(
    KnownLogs logs,
    Census census,
    Records alerts,
    Members members,
    Clock clock,
    Optional<URI> publicUrl)
    implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/v1/status").handler(this::status);
    router.get("/v1/cluster").handler(this::cluster);
  }

  private void status(RoutingContext call) {
    Responses.when(
        call,
        census.ask(logs, LogCounts::of).thenCombine(alerts.countOpen(), this::describe),
        json -> Responses.json(call, json));
  }

  private record LogCounts(Map<LogStatus, Long> byStatus, Map<String, Long> bySeverity) {
    static LogCounts of(Stream<Census.Entry> entries) {
      var bySeverity = new LinkedHashMap<String, Long>();
      Stream.of(Alert.Severity.values()).forEach(one -> bySeverity.put(Alert.nameOf(one), 0L));
      List<Census.Entry> all = entries.toList();
      all.forEach(
          entry ->
              entry
                  .concern()
                  .ifPresent(it -> bySeverity.merge(Alert.nameOf(it.severity()), 1L, Long::sum)));
      return new LogCounts(Census.byStatus(all.stream()), bySeverity);
    }
  }

  private ObjectNode describe(LogCounts logCounts, Map<Alert.Kind, Long> open) {
    ObjectNode json =
        Json.object()
            .put("version", Version.number())
            .put("time", clock.instant().truncatedTo(ChronoUnit.MILLIS).toString())
            .put("admin", publicUrl.isPresent());
    publicUrl.ifPresent(url -> json.put("publicUrl", url.toString()));
    ObjectNode counts = json.putObject("logs");
    logCounts.byStatus.forEach((status, count) -> counts.put(Alert.nameOf(status), count));
    logCounts.bySeverity.forEach(json.putObject("troubledLogs")::put);
    ObjectNode severities = json.putObject("openAlerts");
    for (Alert.Severity severity : Alert.Severity.values()) {
      severities.put(
          Alert.nameOf(severity),
          open.entrySet().stream()
              .filter(count -> count.getKey().severity() == severity)
              .mapToLong(Map.Entry::getValue)
              .sum());
    }
    return json;
  }

  private void cluster(RoutingContext call) {
    ObjectNode json = Json.object().put("expected", members.expected());
    ArrayNode all = json.putArray("members");
    for (Members.Status member : members.all()) {
      ObjectNode entry =
          all.addObject()
              .put("name", member.name().orElse(null))
              .put("self", member.isSelf())
              .put("present", member.present())
              .put("lastHeard", member.lastHeard().map(Instant::toString).orElse(null));
      if (publicUrl.isPresent()) {
        entry.put("address", member.address());
      }
    }
    Responses.json(call, json);
  }
}
