package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** What changes a node. These routes exist on the admin listener only, and need its token. */
public record AdminRoutes(Hash tokenHash, KnownLogs logs, Catalog catalog) implements Routes {
  /** Comparing hashes keeps the time that a guess takes from saying how close it was. */
  public static Hash hashOf(String token) {
    return Hash.sha256(("Bearer " + token).getBytes(UTF_8));
  }

  /** Refuses each POST that lacks the token, before any route that is added later sees it. */
  public static Routes requiringToken(Hash tokenHash) {
    return router -> router.post().handler(call -> requireToken(call, tokenHash));
  }

  @Override
  public void addTo(Router router) {
    requiringToken(tokenHash).addTo(router);
    router.post("/v1/token").handler(call -> call.response().setStatusCode(204).end());
    router.post("/v1/reload").handler(this::reload);
    router.post("/v1/logs").handler(this::add);
    router.post("/v1/logs/:log/disable").handler(call -> setDisabled(call, true));
    router.post("/v1/logs/:log/enable").handler(call -> setDisabled(call, false));
  }

  static boolean hasToken(RoutingContext call, Hash tokenHash) {
    String given =
        Objects.requireNonNullElse(call.request().getHeader(HttpHeaders.AUTHORIZATION), "");
    return Hash.sha256(given.getBytes(UTF_8)).equals(tokenHash);
  }

  /** A browser never adds this header by itself, so another site's page cannot borrow it. */
  private static void requireToken(RoutingContext call, Hash tokenHash) {
    if (!hasToken(call, tokenHash)) {
      call.response().putHeader("WWW-Authenticate", "Bearer");
      throw new HttpRefusal(401, "send the content of admin.tokenFile as a Bearer token");
    }
    call.next();
  }

  private void reload(RoutingContext call) {
    outcome(catalog.reload(), 400)
        .onComplete(
            none -> {
              List<String> left = catalog.needingRestart();
              if (!left.isEmpty()) {
                call.response().putHeader("Onlooker-Needs-Restart", String.join(", ", left));
              }
              // Released clients check for 204, so a body goes only to one that asks.
              if (call.queryParam("report").contains("true")) {
                ObjectNode answer = Json.object();
                left.forEach(answer.putArray("needsRestart")::add);
                Responses.json(call, answer);
              } else {
                call.response().setStatusCode(204).end();
              }
            },
            call::fail);
  }

  private void add(RoutingContext call) {
    RequestBodies.read(call)
        .map(
            body -> {
              try {
                return LogConfig.fromJson("the request", TextFile.decode(body));
              } catch (ConfigException | MalformedException e) {
                throw new HttpRefusal(400, e.getMessage());
              }
            })
        .onComplete(log -> done(call, catalog.add(log), 409), call::fail);
  }

  private void setDisabled(RoutingContext call, boolean disabled) {
    done(call, catalog.setDisabled(LogRoutes.requested(call, logs).origin(), disabled), 409);
  }

  private static void done(RoutingContext call, CompletableFuture<Void> change, int ifRefused) {
    outcome(change, ifRefused)
        .onComplete(none -> call.response().setStatusCode(204).end(), call::fail);
  }

  private static Future<Void> outcome(CompletableFuture<Void> change, int ifRefused) {
    return Future.fromCompletionStage(change, Vertx.currentContext())
        .recover(
            failure ->
                Future.failedFuture(
                    failure.getCause() instanceof ConfigException refused
                        ? new HttpRefusal(ifRefused, refused.getMessage())
                        : failure));
  }
}
