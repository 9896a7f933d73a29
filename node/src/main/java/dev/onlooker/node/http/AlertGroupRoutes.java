package dev.onlooker.node.http;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.logs.AlertCauses;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Json;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The open alerts as a person wants to read them: the critical ones first, each by itself, and then
 * one group for each cause of warnings. The answer is small however many are open.
 */
public record AlertGroupRoutes(Records records) implements Routes {
  private static final int READ_PER_KIND = 500;
  private static final int GROUPS_PER_KIND = 10;
  private static final int SHOWN_PER_GROUP = 20;
  private static final int PER_SECOND = 20;

  /** What is not about a log comes first: it is about all of them. */
  private static final Comparator<Alert.Kind> WORST_FIRST =
      Comparator.comparing(Alert.Kind::severity)
          .thenComparing(Alert.Kind::isAboutALog)
          .thenComparing(Comparator.naturalOrder());

  @Override
  public void addTo(Router router) {
    router.get("/v1/alert-groups").handler(new RateLimit(PER_SECOND)).handler(this::list);
  }

  private void list(RoutingContext call) {
    String words = PageRequest.words(call, "q");
    call.vertx()
        .executeBlocking(() -> groups(words))
        .onComplete(json -> Responses.json(call, json), call::fail);
  }

  private ObjectNode groups(String words) {
    ObjectNode json = Json.object();
    ArrayNode groups = json.putArray("groups");
    Database.await(records.countOpen(words)).entrySet().stream()
        .sorted(Map.Entry.comparingByKey(WORST_FIRST))
        .forEach(open -> addGroups(groups, open.getKey(), open.getValue(), words));
    return json;
  }

  private void addGroups(ArrayNode groups, Alert.Kind kind, long open, String words) {
    var filter = new Records.Filter(true, Optional.empty(), true, Optional.of(kind), words);
    List<List<Alert>> largest =
        Database.await(records.after("", filter, READ_PER_KIND)).stream()
            .collect(groupingBy(AlertCauses::keyOf, LinkedHashMap::new, toList()))
            .values()
            .stream()
            .sorted(Comparator.comparingInt(alerts -> -alerts.size()))
            .limit(GROUPS_PER_KIND)
            .toList();
    long rest = open;
    for (List<Alert> alerts : largest) {
      ObjectNode group = addGroup(groups, kind, alerts.size());
      AlertCauses.shared(alerts).ifPresent(cause -> group.put("cause", cause));
      alerts.stream()
          .map(Alert::since)
          .min(Comparator.naturalOrder())
          .ifPresent(since -> group.put("since", since.toString()));
      ArrayNode shown = group.putArray("alerts");
      alerts.stream()
          .sorted(Comparator.comparing(Alert::origin))
          .limit(SHOWN_PER_GROUP)
          .forEach(alert -> shown.add(AlertRoutes.describe(alert, false)));
      rest -= alerts.size();
    }
    if (rest > 0) {
      addGroup(groups, kind, rest).putArray("alerts");
    }
  }

  private static ObjectNode addGroup(ArrayNode groups, Alert.Kind kind, long count) {
    return groups
        .addObject()
        .put("kind", Alert.nameOf(kind))
        .put("severity", Alert.nameOf(kind.severity()))
        .put("aboutLogs", kind.isAboutALog())
        .put("count", count)
        .put("action", kind.action());
  }
}
