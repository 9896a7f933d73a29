package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Delivery;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.logs.AlertCauses;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Alerts and their evidence. Operators also see who did what, and how each channel has fared. */
public record AlertRoutes(Records records, boolean forOperators) implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/v1/alerts").handler(this::list);
    router.get("/v1/alerts/:id").handler(this::one);
    router.get("/v1/alerts/:id/evidence").handler(this::evidence);
  }

  private void list(RoutingContext call) {
    PageRequest page = PageRequest.of(call);
    var filter =
        new Records.Filter(
            PageRequest.choice(call, "state", List.of("open"), state -> state).isPresent(),
            PageRequest.choice(call, "severity", List.of(Alert.Severity.values()), Alert::nameOf),
            PageRequest.choice(call, "order", List.of("oldest", "newest"), order -> order)
                .equals(Optional.of("newest")),
            PageRequest.choice(call, "kind", List.of(Alert.Kind.values()), Alert::nameOf),
            PageRequest.words(call, "q"));
    Responses.when(
        call,
        records.after(page.cursor(), filter, page.toFetch()),
        found ->
            Responses.json(
                call,
                page.render("alerts", found, alert -> describe(alert, forOperators), Alert::id)));
  }

  static ObjectNode describe(Alert alert, boolean forOperators) {
    return (forOperators ? alert.toJson() : alert.toPublicJson())
        .put("aboutLog", alert.kind().isAboutALog())
        .put("cause", AlertCauses.of(alert));
  }

  private void one(RoutingContext call) {
    Responses.when(
        call,
        requested(call, records)
            .thenCompose(
                alert -> forOperators ? inFull(alert) : completedFuture(describe(alert, false))),
        json -> Responses.json(call, json));
  }

  private CompletableFuture<ObjectNode> inFull(Alert alert) {
    return records
        .history(alert.id())
        .thenCombine(
            records.deliveries(alert.id()),
            (steps, tries) -> {
              ObjectNode json = describe(alert, true);
              json.putArray("history").addAll(steps);
              json.putArray("deliveries").addAll(tries.stream().map(Delivery::toJson).toList());
              return json;
            });
  }

  private void evidence(RoutingContext call) {
    Responses.when(
        call,
        requested(call, records).thenCompose(alert -> records.evidence(alert.id())),
        file ->
            Responses.send(
                call,
                200,
                Responses.JSON,
                file.orElseThrow(() -> new HttpRefusal(404, "this kind of alert has no evidence"))
                    .getBytes(UTF_8)));
  }

  static CompletableFuture<Alert> requested(RoutingContext call, Records records) {
    return records
        .withId(Text.printable(String.valueOf(call.pathParam("id"))))
        .thenApply(
            alert ->
                alert.orElseThrow(
                    () -> new HttpRefusal(404, "no such alert; /v1/alerts lists them")));
  }
}
