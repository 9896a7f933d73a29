package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.store.History;
import dev.onlooker.witness.wire.Json;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;

/** Serves a log's history of sizes, and the latest head of each of its witnesses. */
public record PastRoutes(KnownLogs logs, History history, Ledger ledger) implements Routes {
  private static final int POINTS = 100;
  private static final int PER_SECOND = 20;

  @Override
  public void addTo(Router router) {
    var limit = new RateLimit(PER_SECOND);
    router.get("/v1/logs/:log/history").handler(limit).handler(this::history);
    router.get("/v1/logs/:log/witnesses").handler(limit).handler(this::witnesses);
  }

  private void history(RoutingContext call) {
    Responses.when(
        call,
        history.sample(LogRoutes.requested(call, logs).origin(), POINTS),
        sample -> {
          ObjectNode json = Json.object();
          ArrayNode points = json.putArray("points");
          sample.forEach(
              point ->
                  points.addObject().put("at", point.at().toString()).put("size", point.size()));
          Responses.json(call, json);
        });
  }

  private void witnesses(RoutingContext call) {
    KnownLog log = LogRoutes.requested(call, logs);
    call.vertx()
        .executeBlocking(
            () -> {
              ObjectNode json = Json.object();
              json.putArray("witnesses").addAll(WitnessesJson.latest(ledger.positions(log)));
              return json;
            })
        .onComplete(json -> Responses.json(call, json), call::fail);
  }
}
