package dev.onlooker.node.feature;

import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.PrivateLogs;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Which logs the node knows: from its configuration, its lists and its operator's commands. */
public final class LogsFeature implements Feature {
  private final KnownLogs known;
  private final Catalog catalog;

  public LogsFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      TrailsFeature trails) {
    known =
        new KnownLogs(
            log -> log.trail().isPresent() ? trails.open(log) : new KnownLog(log, loops.fetcher()));
    PrivateLogs.keepMarked(known, alerting.alerts().records());
    catalog =
        new Catalog(
            env.config(),
            env.inputs().configuration(),
            store.database(),
            known,
            loops.fetcher(),
            env.clock());
    env.onStop(catalog::close);
    // The features that follow need the logs as they are built.
    catalog.start();
  }

  public KnownLogs all() {
    return known;
  }

  public KnownLogs visibleTo(Audience audience) {
    return audience.isOperators() ? known : known.inPublic();
  }

  /** The lists that it follows, as of the last reload. */
  public List<ListConfig> lists() {
    return catalog.inForce().logLists();
  }

  Catalog catalog() {
    return catalog;
  }

  /** Takes up the logs that other replicas have added or disabled. */
  CompletableFuture<?> sync() {
    return catalog.sync();
  }

  @Override
  public void addRoutes(RouteTable routes) {
    routes.forOperators(operators -> new AdminRoutes(operators.tokenHash(), known, catalog));
  }

  @Override
  public CompletableFuture<Void> reload() {
    return catalog.reload();
  }
}
