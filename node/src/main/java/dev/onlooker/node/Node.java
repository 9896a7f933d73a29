package dev.onlooker.node;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.feature.AlertsFeature;
import dev.onlooker.node.feature.CoverageFeature;
import dev.onlooker.node.feature.DeliveryFeature;
import dev.onlooker.node.feature.EntriesFeature;
import dev.onlooker.node.feature.Environment;
import dev.onlooker.node.feature.EventLoops;
import dev.onlooker.node.feature.Features;
import dev.onlooker.node.feature.ForksFeature;
import dev.onlooker.node.feature.GossipFeature;
import dev.onlooker.node.feature.HeartbeatFeature;
import dev.onlooker.node.feature.LogsFeature;
import dev.onlooker.node.feature.MaintenanceFeature;
import dev.onlooker.node.feature.MatchesFeature;
import dev.onlooker.node.feature.PollingFeature;
import dev.onlooker.node.feature.RecoveryFeature;
import dev.onlooker.node.feature.ReplicasFeature;
import dev.onlooker.node.feature.RouteTable;
import dev.onlooker.node.feature.StatusFeature;
import dev.onlooker.node.feature.StoreFeature;
import dev.onlooker.node.feature.TrailsFeature;
import dev.onlooker.node.feature.WitnessFeature;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Vertx;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A witness and monitor node. While its database is down at the start, it answers 503. */
public final class Node implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final Duration BETWEEN_TRIES = Duration.ofSeconds(1);

  /** A node whose store has opened. */
  private record Running(
      Environment env,
      Features features,
      Listeners listeners,
      Database database,
      CompletableFuture<Void> ready) {}

  private final Environment.Inputs inputs;
  private final CompletableFuture<Running> running = new CompletableFuture<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final URI url;
  private final Optional<URI> adminUrl;
  private volatile String outage = "";

  private Node(Environment.Inputs inputs) {
    this.inputs = inputs;
    Optional<Running> started = tryToStart(BoundPorts.NONE, () -> {});
    if (started.isPresent()) {
      running.complete(started.get());
      url = started.get().listeners.url;
      adminUrl = started.get().listeners.adminUrl;
      return;
    }
    Config config = inputs.configuration().get();
    var listeners = new OutageListeners(config, BoundPorts.NONE, () -> outage);
    url = listeners.url;
    adminUrl = listeners.adminUrl;
    LOG.info("{} answers 503 at {} until its store is back", config.name(), url);
    new Thread(() -> keepTrying(config, listeners), "onlooker-start").start();
  }

  /** Builds each feature from those before it, listens, and then starts them in the same order. */
  private static Running run(Environment env, BoundPorts ports, Runnable beforeListening) {
    var features = new Features(env);
    var shares = new Shares();
    var store = features.add(new StoreFeature(env));
    var alerting = features.add(new AlertsFeature(env, store));
    env.config().cluster().ifPresent(cluster -> Listeners.requireFreeForCluster(cluster.listen()));
    var loops = new EventLoops(env);
    var trails = features.add(new TrailsFeature(env, loops, store, alerting));
    var logs = features.add(new LogsFeature(env, loops, store, alerting, trails));
    var forks = features.add(new ForksFeature(env, loops, store, alerting, logs, shares));
    var witness = features.add(new WitnessFeature(env, store, alerting, logs, forks));
    var gossip =
        features.add(new GossipFeature(env, loops, store, alerting, logs, witness, shares));
    var recovery = features.add(new RecoveryFeature(env, store, alerting, witness, gossip));
    var polls =
        features.add(new PollingFeature(env, loops, store, alerting, logs, witness, shares));
    var matches = features.add(new MatchesFeature(env, store, alerting));
    var delivery =
        features.add(new DeliveryFeature(env, loops, store, alerting, logs, shares, matches));
    var entries =
        features.add(
            new EntriesFeature(env, loops, store, alerting, logs, witness, matches, shares));
    features.add(new CoverageFeature(env, loops, logs, entries));
    features.add(
        new HeartbeatFeature(env, loops, alerting, recovery, delivery, shares, features::isReady));
    features.add(new MaintenanceFeature(env, loops, store, alerting, shares));
    features.add(new ReplicasFeature(store, alerting, logs));
    features.add(
        new StatusFeature(
            env, store, alerting, logs, polls, gossip, entries::progressOf, features::isReady));

    store.database().caveats().forEach(LOG::warn);
    RouteTable routes = features.routes();
    beforeListening.run();
    var listeners = new Listeners(env, loops.vertx(), ports, routes, store::tlsSigner);
    announce(env.config().name(), logs.all().size(), listeners.url);
    return new Running(env, features, listeners, store.database(), features.start(loops));
  }

  private static void announce(String name, int logs, URI url) {
    LOG.info(
        "{} is witnessing {} {} at {} (Onlooker {}, {})",
        name,
        logs,
        logs == 1 ? "log" : "logs",
        url,
        Version.number(),
        PublicKey.engineName());
  }

  /** Empty if the database is away. After any failure, all that had started is stopped again. */
  private Optional<Running> tryToStart(BoundPorts ports, Runnable beforeListening) {
    var env = new Environment(inputs);
    try {
      return Optional.of(run(env, ports, beforeListening));
    } catch (RuntimeException e) {
      env.stop();
      if (!(Failures.unwrap(e) instanceof StoreException.Unavailable away)) {
        throw e;
      }
      String cause = String.valueOf(away.getMessage());
      if (!cause.equals(outage)) {
        LOG.warn("{}", cause);
      }
      outage = cause;
      return Optional.empty();
    }
  }

  private void keepTrying(Config config, OutageListeners first) {
    var ports = new BoundPorts(Optional.of(url), adminUrl);
    OutageListeners listeners = first;
    try {
      while (!running.isDone() && !closed.await(BETWEEN_TRIES.toMillis(), TimeUnit.MILLISECONDS)) {
        tryToStart(ports, listeners::close).ifPresent(running::complete);
        if (!running.isDone() && listeners.isClosed()) {
          listeners = new OutageListeners(config, ports, () -> outage);
        }
      }
      listeners.close();
      running.cancel(false);
    } catch (InterruptedException | RuntimeException e) {
      listeners.close();
      running.completeExceptionally(e);
    }
  }

  /**
   * Returns once the node is listening. It opens a database that is down, joins its cluster and
   * asks its peers meanwhile: see {@link #ready}.
   *
   * @param configuration is asked now, and again at each {@link #reload}
   * @throws StoreException if its data folder does not open
   * @throws StartException if it cannot listen
   */
  public static Node start(Supplier<Config> configuration, Clock clock) {
    return start(configuration, clock, System::nanoTime);
  }

  static Node start(Supplier<Config> configuration, Clock clock, LongSupplier nanos) {
    return start(new Environment.Inputs(configuration, clock, nanos, Recovery.PATIENCE));
  }

  static Node start(Environment.Inputs inputs) {
    return new Node(inputs);
  }

  /** A Vert.x that leaves no cache folder behind. */
  public static Vertx newVertx() {
    return EventLoops.newVertx();
  }

  /**
   * Completes once the store is open, the cluster is joined, and the node either signs or has found
   * that it must wait. It fails if a database that was down turns out not to be usable.
   */
  public CompletableFuture<Void> ready() {
    return running.thenCompose(node -> node.ready);
  }

  /** Takes up the configuration's logs and lists as they are now. */
  public CompletableFuture<Void> reload() {
    return running.thenCompose(node -> node.features.reload());
  }

  /** The public listener, with the port that it really has. */
  public URI url() {
    return url;
  }

  /** The same for the admin listener. */
  public Optional<URI> adminUrl() {
    return adminUrl;
  }

  /** For tests that move the clock: does now what the node does each second. */
  void tick() {
    running.join().features.tick();
  }

  /** For tests that stall the store. */
  Database database() {
    return running.join().database;
  }

  /** Stops polling and gossip, finishes the requests under way and closes the store. */
  @Override
  public void close() {
    closed.countDown();
    running
        .handle((node, neverStarted) -> Optional.ofNullable(node))
        .join()
        .ifPresent(node -> node.env.stop());
  }
}
