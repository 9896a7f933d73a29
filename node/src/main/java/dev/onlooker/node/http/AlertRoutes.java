package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;

/** Alerts and their evidence. */
public record AlertRoutes(Alerts alerts) implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/v1/alerts").handler(this::list);
    router.get("/v1/alerts/:id").handler(this::one);
    router.get("/v1/alerts/:id/evidence").handler(this::evidence);
  }

  private void list(RoutingContext call) {
    Page page = Page.of(call);
    Answers.when(
        call,
        alerts.after(page.cursor(), page.toFetch()),
        found -> Answers.json(call, page.render("alerts", found, Alert::toJson, Alert::id)));
  }

  private void one(RoutingContext call) {
    Answers.when(
        call,
        alerts.withId(idIn(call)),
        alert -> Answers.json(call, alert.orElseThrow(AlertRoutes::unknown).toJson()));
  }

  private void evidence(RoutingContext call) {
    Answers.when(
        call,
        alerts.evidence(idIn(call)),
        file ->
            Answers.send(
                call, 200, Answers.JSON, file.orElseThrow(AlertRoutes::unknown).getBytes(UTF_8)));
  }

  private static String idIn(RoutingContext call) {
    return String.valueOf(call.pathParam("id"));
  }

  private static Refusal unknown() {
    return new Refusal(404, "no such alert; /v1/alerts lists them");
  }
}
