package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Clock;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/** Who this witness is, and whether it is up. */
public record NodeRoutes(Cosigner cosigner, Clock clock, BooleanSupplier ready) implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/").handler(this::welcome);
    router.get("/v1/witness").handler(this::witness);
    router.get("/healthz").handler(call -> Responses.text(call, 200, "ok\n"));
    router.get("/readyz").handler(this::readiness);
  }

  /** Serves the public page at {@code /metrics}. */
  public static Routes metrics(Metrics metrics) {
    return scraping(metrics.inPublic());
  }

  /** The same with the operators' page. */
  public static Routes operatorsMetrics(Metrics metrics) {
    return scraping(metrics.forOperators());
  }

  /** A scrape takes locks, so it stays off the event loop. */
  private static Routes scraping(Metrics metrics) {
    return router ->
        router
            .get("/metrics")
            .blockingHandler(
                call ->
                    Responses.send(
                        call,
                        200,
                        "text/plain; version=0.0.4; charset=utf-8",
                        metrics.scrape().getBytes(UTF_8)));
  }

  /** For a client that asks for plain text. Any other gets the dashboard. */
  private void welcome(RoutingContext call) {
    call.response().putHeader(HttpHeaders.VARY, "Accept");
    if (!String.valueOf(call.request().getHeader(HttpHeaders.ACCEPT)).startsWith("text/plain")) {
      call.next();
      return;
    }
    String keys =
        cosigner.keysAt(clock.instant()).stream()
            .map(key -> "  " + key + "\n")
            .collect(Collectors.joining());
    Responses.text(
        call,
        200,
        cosigner.name()
            + " is an Onlooker witness. It cosigns with:\n\n"
            + keys
            + "\nSee /about, /v1/logs and /v1/alerts.\n");
  }

  private void witness(RoutingContext call) {
    ObjectNode json = Json.object().put("name", cosigner.name());
    ArrayNode keys = json.putArray("keys");
    cosigner.keysAt(clock.instant()).forEach(key -> keys.add(key.toString()));
    Responses.json(call, json);
  }

  private void readiness(RoutingContext call) {
    if (!ready.getAsBoolean()) {
      throw new HttpRefusal(503, "the node is starting, has lost its store, or is stopping");
    }
    Responses.text(call, 200, "ready\n");
  }
}
