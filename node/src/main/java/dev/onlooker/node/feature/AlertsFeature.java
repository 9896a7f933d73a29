package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.AlertRoutes;

/** The alerts that the other features raise. {@link DeliveryFeature} sends them on. */
public final class AlertsFeature implements Feature {
  private final Alerts alerts;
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
    for (Alert.Kind kind : Alert.Kind.values()) {
      env.metrics()
          .gauge(
              "onlooker.alerts.open",
              "Alerts that are not resolved",
              () -> alerts.open(kind).size(),
              "kind",
              Alert.nameOf(kind));
    }
  }

  public Alerts alerts() {
    return alerts;
  }

  public Warnings warnings() {
    return warnings;
  }

  public Records visibleTo(Audience audience) {
    return audience.isOperators() ? alerts.records() : alerts.records().inPublic();
  }

  @Override
  public void addRoutes(RouteTable routes) {
    routes.onBoth(audience -> new AlertRoutes(visibleTo(audience), audience.isOperators()));
  }

  @Override
  public void tick() {
    warnings.tick();
  }
}
