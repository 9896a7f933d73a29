package dev.onlooker.node.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.Quorums;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What this witness has cosigned. */
public record LogRoutes(
    KnownLogs logs, SqlHeadStore store, Ledger ledger, Quorums quorums, Alerts alerts)
    implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/v1/logs").handler(this::list);
    router.get("/v1/logs/:log").handler(this::one);
    router
        .get("/v1/logs/:log/checkpoint")
        .handler(call -> cosignedByAll(call, HeadFormat.CHECKPOINT));
    router.get("/v1/logs/:log/sth").handler(call -> cosignedByAll(call, HeadFormat.AGTP));
    router
        .get("/:log/checkpoint")
        .handler(call -> ours(call, HeadFormat.CHECKPOINT, CosignedHead::published));
  }

  static KnownLog requested(RoutingContext call, KnownLogs logs) {
    return logs.withId(String.valueOf(call.pathParam("log")))
        .orElseThrow(
            () ->
                new Refusal(
                    404, "no such log; a log's ID is the lowercase hex SHA-256 of its origin"));
  }

  static Log requested(RoutingContext call, KnownLogs logs, HeadFormat format) {
    Log log = requested(call, logs).log();
    if (log.format() != format) {
      throw new Refusal(
          404,
          "this log's head is at /v1/logs/"
              + log.id()
              + (log.format() == HeadFormat.AGTP ? "/sth" : "/checkpoint"));
    }
    return log;
  }

  private void cosignedByAll(RoutingContext call, HeadFormat format) {
    String origin = requested(call, logs, format).origin();
    switch (Page.parameter(call, "quorum", "")) {
      case "" -> {
        KnownLog log = requested(call, logs);
        ours(call, format, head -> ledger.withEveryCosignature(log, head));
      }
      case "met" ->
          send(
              call,
              format,
              quorums
                  .newest(origin)
                  .orElseThrow(
                      () ->
                          new Refusal(
                              404,
                              quorums.hasPolicy()
                                  ? "no head of that log has met this node's policy yet"
                                  : "this node has no policy"))
                  .published());
      default -> throw new Refusal(400, "quorum must be \"met\"");
    }
  }

  private void ours(
      RoutingContext call, HeadFormat format, Function<CosignedHead, byte[]> publish) {
    Answers.when(
        call,
        store.latest(requested(call, logs, format).origin()),
        latest ->
            send(
                call,
                format,
                publish.apply(
                    latest
                        .filter(found -> found.format() == format)
                        .orElseThrow(
                            () ->
                                new Refusal(404, "this witness has not cosigned that log yet")))));
  }

  private static void send(RoutingContext call, HeadFormat format, byte[] head) {
    call.response().putHeader(HttpHeaders.CACHE_CONTROL, "no-cache");
    Answers.send(call, 200, format == HeadFormat.AGTP ? Answers.CBOR : Answers.TEXT, head);
  }

  private void list(RoutingContext call) {
    Page page = Page.of(call);
    String after =
        page.cursor().isEmpty()
            ? ""
            : logs.withId(page.cursor())
                .orElseThrow(
                    () -> new Refusal(400, "the cursor is not valid; start again without it"))
                .origin();
    List<KnownLog> found = logs.after(after, page.toFetch());
    Answers.when(
        call,
        store.summaries(found.stream().map(KnownLog::origin).toList()),
        summaries ->
            Answers.json(
                call,
                page.render(
                    "logs",
                    found,
                    log -> describe(log, summaries.get(log.origin())),
                    log -> log.log().id())));
  }

  private void one(RoutingContext call) {
    KnownLog log = requested(call, logs);
    Answers.when(
        call,
        store.summaries(List.of(log.origin())),
        summaries -> Answers.json(call, describe(log, summaries.get(log.origin()))));
  }

  private ObjectNode describe(KnownLog known, SqlHeadStore.@Nullable Summary summary) {
    TreeState state = summary == null ? TreeState.EMPTY : summary.state();
    ObjectNode json =
        Json.object()
            .put("origin", known.origin())
            .put("id", known.log().id())
            .put("size", state.size())
            .put("root", state.root().base64())
            .put("status", status(known, summary != null));
    ArrayNode keys = json.putArray("keys");
    known.log().keys().forEach(key -> keys.add(key.toString()));
    known.config().type().ifPresent(type -> json.put("type", type.id()));
    known.config().url().ifPresent(url -> json.put("url", url.toString()));
    if (summary != null) {
      json.put("cosignedAt", timeOrNull(summary.cosignedAt()));
      json.putObject("trustedOnFirstUse")
          .put("size", summary.firstSize())
          .put("at", timeOrNull(summary.firstSeenAt()));
    }
    known
        .trouble()
        .ifPresent(
            trouble ->
                json.put("failingSince", trouble.since().truncatedTo(ChronoUnit.SECONDS).toString())
                    .put("lastError", trouble.lastError()));
    alerts
        .open(Alert.Kind.SPLIT_VIEW, known.origin())
        .ifPresent(alert -> json.put("alert", alert.id()));
    return json;
  }

  private String status(KnownLog known, boolean cosigned) {
    if (alerts.open(Alert.Kind.SPLIT_VIEW, known.origin()).isPresent()) {
      return "split-view";
    }
    if (alerts.open(Alert.Kind.STORE_BEHIND, known.origin()).isPresent()) {
      return "store-behind";
    }
    if (known.config().disabled()) {
      return "disabled";
    }
    if (known.trouble().isPresent()) {
      return "failing";
    }
    return cosigned ? "ok" : "waiting";
  }

  /** An imported head may have come without its time. */
  private static @Nullable String timeOrNull(Instant time) {
    return time.equals(Instant.EPOCH) ? null : time.toString();
  }
}
