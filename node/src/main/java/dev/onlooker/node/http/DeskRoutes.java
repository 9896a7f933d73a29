package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.alert.Silence;
import dev.onlooker.node.config.Choices;
import dev.onlooker.node.config.Durations;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;

/**
 * The admin routes that acknowledge, resolve and silence alerts, and resume a halted log. {@link
 * AdminRoutes} comes first, and asks for the token.
 */
public record DeskRoutes(
    Desk desk, Records records, KnownLogs logs, List<Courier> couriers, Clock clock)
    implements Routes {
  private static final int MAX_NAME = 200;
  private static final int MAX_NOTE = 2000;

  interface Action {
    CompletableFuture<Optional<String>> take(ObjectNode body, Alert.Remark remark)
        throws MalformedException;
  }

  @Override
  public void addTo(Router router) {
    router.post("/v1/alerts/:id/acknowledge").handler(call -> actOnAlert(call, desk::acknowledge));
    router.post("/v1/alerts/:id/resolve").handler(call -> actOnAlert(call, desk::resolve));
    router
        .post("/v1/alerts/:id/silence")
        .handler(
            call -> act(call, (body, remark) -> silenceLike(call, until(body, remark), remark)));
    router.post("/v1/silences").handler(call -> act(call, this::silence));
    router
        .post("/v1/logs/:log/resume")
        .handler(
            call ->
                act(
                    call,
                    (body, remark) ->
                        desk.resume(LogRoutes.requested(call, logs).origin(), remark)));
    router.get("/v1/silences").handler(this::silences);
    router.get("/v1/channels").handler(this::channels);
  }

  private void actOnAlert(
      RoutingContext call,
      BiFunction<Alert, Alert.Remark, CompletableFuture<Optional<String>>> action) {
    act(
        call,
        (body, remark) ->
            AlertRoutes.requested(call, records).thenCompose(alert -> action.apply(alert, remark)));
  }

  private CompletableFuture<Optional<String>> silenceLike(
      RoutingContext call, Instant until, Alert.Remark remark) {
    return AlertRoutes.requested(call, records)
        .thenCompose(
            alert ->
                desk.silence(
                    new Silence(
                        Optional.of(alert.origin()), Optional.of(alert.kind()), until, remark)));
  }

  private void act(RoutingContext call, Action action) {
    act(call, clock, action);
  }

  /** Reads who is acting and why, and answers 409 with the reason if nothing was done. */
  static void act(RoutingContext call, Clock clock, Action action) {
    Responses.when(
        call,
        RequestBodies.read(call)
            .toCompletionStage()
            .thenCompose(
                bytes -> {
                  try {
                    ObjectNode body =
                        bytes.length == 0 ? Json.object() : Json.parse(TextFile.decode(bytes));
                    return action.take(
                        body,
                        new Alert.Remark(
                            text(body, "by", MAX_NAME)
                                .orElseThrow(
                                    () -> new MalformedException("say who you are, in \"by\"")),
                            text(body, "note", MAX_NOTE).orElse(""),
                            clock.instant().truncatedTo(ChronoUnit.MILLIS)));
                  } catch (MalformedException e) {
                    return CompletableFuture.failedFuture(e);
                  }
                }),
        refusal -> {
          if (refusal.isPresent()) {
            throw new HttpRefusal(409, refusal.get());
          }
          call.response().setStatusCode(204).end();
        });
  }

  private CompletableFuture<Optional<String>> silence(ObjectNode body, Alert.Remark remark)
      throws MalformedException {
    Optional<String> origin =
        body.hasNonNull("origin") ? Optional.of(Json.string(body, "origin")) : Optional.empty();
    if (origin.isPresent() && logs.withId(Log.idOf(origin.get())).isEmpty()) {
      throw new HttpRefusal(404, "this node has no log " + Text.quote(origin.get()));
    }
    Optional<String> name = text(body, "kind", MAX_NAME);
    Optional<Alert.Kind> kind =
        name.isEmpty()
            ? Optional.empty()
            : Optional.of(Choices.parse(name.get(), List.of(Alert.Kind.values()), Alert::nameOf));
    return desk.silence(new Silence(origin, kind, until(body, remark), remark));
  }

  private static Instant until(ObjectNode body, Alert.Remark remark) throws MalformedException {
    String length = Json.string(body, "for");
    return length.equals("0") ? remark.at() : remark.at().plus(Durations.parse(length));
  }

  private static Optional<String> text(ObjectNode body, String key, int limit)
      throws MalformedException {
    String text = body.hasNonNull(key) ? Json.string(body, key).strip() : "";
    if (text.length() > limit) {
      throw new MalformedException('"' + key + "\" is over the limit of " + limit + " characters");
    }
    return Optional.of(Text.printable(text)).filter(given -> !given.isEmpty());
  }

  private void silences(RoutingContext call) {
    Responses.when(
        call,
        records.silences(clock.instant()),
        found -> {
          ObjectNode json = Json.object();
          json.putArray("silences").addAll(found.stream().map(Silence::toJson).toList());
          Responses.json(call, json);
        });
  }

  private CompletableFuture<Map<String, Long>> withEvents(Map<String, Long> alerts) {
    var all = new ConcurrentHashMap<>(alerts);
    return CompletableFuture.allOf(
            couriers.stream()
                .map(
                    courier ->
                        courier
                            .waitingEvents()
                            .thenAccept(count -> all.merge(courier.name(), count, Long::sum)))
                .toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> all);
  }

  private void channels(RoutingContext call) {
    Responses.when(
        call,
        records.waiting().thenCompose(this::withEvents),
        waiting -> {
          ObjectNode json = Json.object();
          ArrayNode all = json.putArray("channels");
          for (Courier courier : couriers) {
            all.addObject()
                .put("name", courier.name())
                .put("waiting", waiting.getOrDefault(courier.name(), 0L))
                .put("lastError", courier.lastError().orElse(null));
          }
          Responses.json(call, json);
        });
  }
}
