package dev.onlooker.node.http;

import io.vertx.ext.web.Router;
import java.util.function.Supplier;

/** All that a node serves until its store first opens: it is alive, and can do nothing yet. */
public record OutageRoutes(Supplier<String> why) implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/healthz").handler(call -> Responses.text(call, 200, "ok\n"));
    router.route().handler(call -> call.fail(new HttpRefusal(503, why.get())));
  }
}
