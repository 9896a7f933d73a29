package dev.onlooker.node.http;

import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.Quorums;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.SqlHeadStore;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.function.Function;

/** What this witness has cosigned. */
public record LogRoutes(KnownLogs logs, SqlHeadStore store, Ledger ledger, Quorums quorums)
    implements Routes {
  @Override
  public void addTo(Router router) {
    router
        .get("/v1/logs/:log/checkpoint")
        .handler(call -> cosignedByAll(call, HeadFormat.CHECKPOINT));
    router.get("/v1/logs/:log/sth").handler(call -> cosignedByAll(call, HeadFormat.AGTP));
    router
        .get("/:log/checkpoint")
        .handler(call -> ours(call, HeadFormat.CHECKPOINT, CosignedHead::published));
  }

  static KnownLog requested(RoutingContext call, KnownLogs logs) {
    return logs.withId(String.valueOf(call.pathParam("log"))).orElseThrow(LogRoutes::unknown);
  }

  static HttpRefusal unknown() {
    return new HttpRefusal(
        404, "no such log; a log's ID is the lowercase hex SHA-256 of its origin");
  }

  static Log requested(RoutingContext call, KnownLogs logs, HeadFormat format) {
    Log log = requested(call, logs).log();
    if (log.format() != format) {
      if (requested(call, logs).config().isPrivate()) {
        throw unknown();
      }
      throw new HttpRefusal(
          404,
          "this log's head is at /v1/logs/"
              + log.id()
              + (log.format() == HeadFormat.AGTP ? "/sth" : "/checkpoint"));
    }
    return log;
  }

  /** The AGTP log that a push is for. A refusal never names a private one. */
  static KnownLog pushing(RoutingContext call, KnownLogs logs) {
    KnownLog log = requested(call, logs);
    if (log.config().isPrivate() && logs.withOrigin(log.origin()).isEmpty()) {
      throw unknown();
    }
    return PushRoutes.enabled(requested(call, logs, HeadFormat.AGTP).origin(), logs);
  }

  private void cosignedByAll(RoutingContext call, HeadFormat format) {
    String origin = requested(call, logs, format).origin();
    switch (PageRequest.parameter(call, "quorum", "")) {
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
                          new HttpRefusal(
                              404,
                              quorums.hasPolicy()
                                  ? "no head of that log has met this node's policy yet"
                                  : "this node has no policy"))
                  .published());
      default -> throw new HttpRefusal(400, "quorum must be \"met\"");
    }
  }

  private void ours(
      RoutingContext call, HeadFormat format, Function<CosignedHead, byte[]> publish) {
    Responses.when(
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
                                new HttpRefusal(
                                    404, "this witness has not cosigned that log yet")))));
  }

  private static void send(RoutingContext call, HeadFormat format, byte[] head) {
    call.response().putHeader(HttpHeaders.CACHE_CONTROL, "no-cache");
    Responses.send(call, 200, format == HeadFormat.AGTP ? Responses.CBOR : Responses.TEXT, head);
  }
}
