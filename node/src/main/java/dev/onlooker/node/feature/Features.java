package dev.onlooker.node.feature;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A node's features, in the order in which they start. */
public final class Features {
  private static final Duration TICK = Duration.ofSeconds(1);

  private final Environment env;
  private final List<Feature> all = new ArrayList<>();
  private volatile boolean serving;

  public Features(Environment env) {
    this.env = env;
  }

  public <T extends Feature> T add(T feature) {
    all.add(feature);
    return feature;
  }

  public RouteTable routes() {
    var routes = new RouteTable(env.telemetry());
    all.forEach(feature -> feature.addRoutes(routes));
    return routes;
  }

  /** Starts each one. The future completes once the node is ready. */
  public CompletableFuture<Void> start(EventLoops loops) {
    all.forEach(Feature::start);
    loops.vertx().setPeriodic(TICK.toMillis(), id -> tick());
    return forAll(Feature::started).thenRun(() -> serving = true);
  }

  public void tick() {
    // Vert.x ends its workers before its timers, and a tick may hand them work.
    if (!env.isStopping()) {
      all.forEach(Feature::tick);
    }
  }

  public boolean isReady() {
    return serving && !env.isStopping() && all.stream().allMatch(Feature::isHealthy);
  }

  public CompletableFuture<Void> reload() {
    return forAll(Feature::reload);
  }

  private CompletableFuture<Void> forAll(Function<Feature, CompletableFuture<Void>> step) {
    return CompletableFuture.allOf(all.stream().map(step).toArray(CompletableFuture<?>[]::new));
  }
}
