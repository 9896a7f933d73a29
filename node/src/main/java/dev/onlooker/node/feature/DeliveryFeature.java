package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.ChannelHealth;
import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.monitor.alert.Sender;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.http.DeskRoutes;
import dev.onlooker.node.telemetry.Metrics;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/**
 * Sends alerts and matches to their channels, and lets operators acknowledge, silence and resolve
 * alerts.
 */
public final class DeliveryFeature implements Feature {
  private final EventLoops loops;
  private final List<Courier> couriers;
  private final Duration grace;
  private final ChannelHealth health;
  private final DeskRoutes routes;

  public DeliveryFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      Shares shares,
      MatchesFeature matching) {
    this.loops = loops;
    Config config = env.config();
    Alerts alerts = alerting.alerts();
    Matches matches = matching.matches();
    Metrics metrics = env.metrics().privateWhile(matches::isInUse);
    Consumer<Courier.Outcome> ofMatches =
        metrics
            .forOperators()
            .outcomes(
                "onlooker.match.deliveries",
                "Tries to send matches to a channel",
                Courier.Outcome.class);
    Consumer<Courier.Outcome> deliveries =
        metrics.outcomes(
            "onlooker.deliveries", "Tries to send an alert to a channel", Courier.Outcome.class);
    var outlet = new Channel.Outlet(loops.vertx(), loops.fetcher(), config.http());
    var sender = new Sender(config.name(), config.about().publicUrl());
    couriers =
        config.alerts().stream()
            .map(
                route ->
                    new Courier(
                            route,
                            sender,
                            alerts,
                            outlet,
                            shares::owns,
                            deliveries,
                            System::nanoTime)
                        // One replica sends all of a channel's matches, so that its digests keep
                        // their pace.
                        .carrying(
                            matches.queueFor(
                                route,
                                config.name(),
                                () -> shares.owns("matches for " + route.name()),
                                ofMatches)))
            .toList();
    grace = config.monitoring().grace().orElse(ChannelHealth.USUAL_GRACE);
    health = new ChannelHealth(alerts, alerting.warnings(), couriers, grace, env.inputs().nanos());
    metrics.gauge(
        "onlooker.channels.failing",
        "Channels whose last try failed",
        () -> couriers.stream().filter(courier -> courier.lastError().isPresent()).count());
    routes =
        new DeskRoutes(
            new Desk(alerts, store.heads()), alerts.records(), logs.all(), couriers, env.clock());
  }

  @Override
  public void addRoutes(RouteTable table) {
    table.forOperators(operators -> routes);
  }

  @Override
  public void start() {
    var unused = health.start();
    couriers.forEach(loops::deploy);
  }

  @Override
  public void tick() {
    var unused = health.tick();
  }

  /** How long a way of reaching the operator must fail before that is a warning. */
  Duration grace() {
    return grace;
  }

  boolean reachesNobody() {
    return health.areAllDown();
  }
}
