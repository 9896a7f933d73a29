package dev.onlooker.node.feature;

import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.http.Assets;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.StatusRoutes;
import dev.onlooker.node.http.SummaryRoutes;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogGauges;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.crypto.PublicKey;
import java.time.Clock;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** How the node and its logs stand: the status routes, the gauges of each log and the dashboard. */
public final class StatusFeature implements Feature {
  private final Environment env;
  private final StoreFeature store;
  private final AlertsFeature alerting;
  private final LogsFeature logs;
  private final Uptime uptime;
  private final Members members;
  private final BooleanSupplier isReady;
  private final Census census;

  public StatusFeature(
      Environment env,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      PollingFeature polling,
      GossipFeature gossip,
      BooleanSupplier isReady) {
    this.env = env;
    this.store = store;
    this.alerting = alerting;
    this.logs = logs;
    this.uptime = polling.uptime();
    this.members = gossip.members();
    this.isReady = isReady;
    census = new Census(logs.all(), store.heads(), alerting.alerts());
    Metrics metrics = env.metrics();
    metrics.gauge(
        "onlooker.build.info",
        "The release, and the library that signs",
        () -> 1,
        "version",
        Version.number(),
        "crypto",
        PublicKey.engineName());
    var gauges = new LogGauges(metrics, env.config().limits().logSeries(), env.clock());
    // With no admin listener, the metrics are public.
    KnownLogs measured = env.config().admin().isPresent() ? logs.all() : logs.all().inPublic();
    metrics.beforeReading(() -> gauges.update(census.of(measured).toList()));
  }

  @Override
  public void addRoutes(RouteTable routes) {
    Clock clock = env.clock();
    routes.onBoth(audience -> new NodeRoutes(store.cosigner(), clock, isReady));
    routes.onBoth(
        audience ->
            new StatusRoutes(
                logs.visibleTo(audience), census, store.heads(), alerting.alerts(), uptime, clock));
    routes.onBoth(
        audience ->
            new SummaryRoutes(
                logs.visibleTo(audience),
                census,
                alerting.visibleTo(audience),
                members,
                clock,
                audience instanceof Audience.Operators operators
                    ? Optional.of(operators.publicUrl())
                    : Optional.empty()));
    routes.onBoth(audience -> new Assets());
  }
}
