package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.entries.ReadingProgress;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.http.AboutRoutes;
import dev.onlooker.node.http.Assets;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.StatusRoutes;
import dev.onlooker.node.http.SummaryRoutes;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogGauges;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.store.Database;
import io.vertx.core.http.HttpServerRequest;
import java.time.Clock;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How the node and its logs stand: the status routes, the gauges of each log and the dashboard. */
public final class StatusFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(StatusFeature.class);

  private final Environment env;
  private final StoreFeature store;
  private final AlertsFeature alerting;
  private final LogsFeature logs;
  private final Uptime uptime;
  private final Members members;
  private final Function<String, Optional<ReadingProgress>> reading;
  private final BooleanSupplier isReady;
  private final Census census;

  public StatusFeature(
      Environment env,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      PollingFeature polling,
      GossipFeature gossip,
      Function<String, Optional<ReadingProgress>> reading,
      BooleanSupplier isReady) {
    this.reading = reading;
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
    measure(logs.all(), metrics.forOperators());
    measure(logs.all().inPublic(), metrics.inPublic());
    Records records = alerting.alerts().records();
    // The store also knows the private logs that were removed, whose alerts may still be sent.
    logs.all()
        .follow(
            changed -> {
              if (!Database.await(records.privateLogs()).isEmpty()
                  && metrics.notePrivateLog()
                  && env.config().admin().isEmpty()) {
                LOG.warn(
                    "/metrics is public, so it leaves out private logs, and its figures of channels"
                        + " and of the cluster's messages stand still; set admin.listen to see them"
                        + " all");
              }
            });
  }

  private void measure(KnownLogs view, Metrics page) {
    var gauges = new LogGauges(page, env.config().limits().logSeries(), env.clock());
    page.beforeReading(() -> gauges.update(census.of(view).toList()));
  }

  @Override
  public void addRoutes(RouteTable routes) {
    Clock clock = env.clock();
    routes.onBoth(audience -> new NodeRoutes(store.cosigner(), clock, isReady));
    routes.onBoth(
        audience ->
            new StatusRoutes(
                logs.visibleTo(audience),
                census,
                store.heads(),
                alerting.alerts(),
                uptime,
                clock,
                // Which logs someone reads says what they may be watching for.
                audience instanceof Audience.Operators ? reading : origin -> Optional.empty()));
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
    routes.onBoth(
        audience ->
            new AboutRoutes(
                store.cosigner(),
                env.config().about(),
                logs::lists,
                request -> guessUrl(audience, request),
                clock));
    routes.onBoth(audience -> new Assets());
  }

  private Optional<String> guessUrl(Audience audience, HttpServerRequest request) {
    // A bastion takes its prefix off the path, so a request does not show it.
    if (env.config().bastion().isPresent()) {
      return Optional.empty();
    }
    return audience instanceof Audience.Operators operators
        ? Optional.of(operators.publicUrl().toString())
        : AboutRoutes.asRequested(request);
  }
}
