package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.AlertGroupRoutes;
import dev.onlooker.node.http.AlertRoutes;
import dev.onlooker.node.http.PublicAlerts;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.store.Database;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The alerts that the other features raise. {@link DeliveryFeature} sends them on. */
public final class AlertsFeature implements Feature {
  private static final String OPEN = "onlooker.alerts.open";
  private static final String OPEN_MEANS = "Alerts that are not resolved";

  /** A match is an event, so none is ever open. */
  private static final List<Alert.Kind> KINDS =
      Stream.of(Alert.Kind.values()).filter(kind -> kind != Alert.Kind.MATCH).toList();

  private final Alerts alerts;
  private final Records inPublic;
  private final Warnings warnings;

  public AlertsFeature(Environment env, StoreFeature store) {
    Config config = env.config();
    alerts =
        new Alerts(
            store.database(),
            config.data().resolve("evidence"),
            config.alerts(),
            store.cosigner().sealer(),
            env.clock());
    env.onStop(alerts::close);
    warnings = new Warnings(alerts, env.inputs().nanos());
    inPublic = alerts.records().inPublic(PublicAlerts::of);
    for (Alert.Kind kind : KINDS) {
      env.metrics()
          .forOperators()
          .gauge(OPEN, OPEN_MEANS, () -> alerts.open(kind).size(), "kind", Alert.nameOf(kind));
    }
    Metrics page = env.metrics().inPublic();
    Metrics.Family open = page.family(OPEN, OPEN_MEANS, "kind");
    page.beforeReading(() -> open.set(byPublicKind(Database.await(inPublic.countOpen()))));
  }

  private static Map<String, Long> byPublicKind(Map<Alert.Kind, Long> counts) {
    return KINDS.stream()
        .filter(kind -> kind != Alert.Kind.WATCHLIST_FAILING)
        .collect(Collectors.toMap(Alert::nameOf, kind -> counts.getOrDefault(kind, 0L)));
  }

  public Alerts alerts() {
    return alerts;
  }

  public Warnings warnings() {
    return warnings;
  }

  public Records visibleTo(Audience audience) {
    return audience.isOperators() ? alerts.records() : inPublic;
  }

  @Override
  public void addRoutes(RouteTable routes) {
    routes.onBoth(audience -> new AlertRoutes(visibleTo(audience), audience.isOperators()));
    routes.onBoth(audience -> new AlertGroupRoutes(visibleTo(audience)));
  }

  @Override
  public void tick() {
    warnings.tick();
  }
}
