package dev.onlooker.node;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.source.Fetcher;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.gossip.Agenda;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.http.AlertRoutes;
import dev.onlooker.node.http.HttpVerticle;
import dev.onlooker.node.http.LogRoutes;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.PushRoutes;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.StoredVantage;
import dev.onlooker.node.poll.Poll;
import dev.onlooker.node.poll.PollVerticle;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqliteHeadStore;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running node. This is the one place where its parts are put together. */
public final class Node implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  private final Config config;
  private final Clock clock;
  private final Metrics metrics = new Metrics();
  private final DataFolder data;
  private final Cosigner cosigner;
  private final SqliteHeadStore store;
  private final Alerts alerts;
  private final Vertx vertx;
  private final KnownLogs logs;
  private final ForkDetector detector;
  private final Agenda agenda;
  private final Intake intake;
  private final CompletableFuture<Void> ready = new CompletableFuture<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final AtomicInteger port = new AtomicInteger();
  private final Deque<Runnable> toStop = new ArrayDeque<>();

  private Node(Config config, DataFolder data, Clock clock) {
    this.config = config;
    this.clock = clock;
    this.data = data;
    cosigner = cosigner(data, config.name());
    store = new SqliteHeadStore(data.database(), config.limits().waitingCommits());
    alerts = new Alerts(data.database(), config.data().resolve("evidence"), clock);
    vertx = newVertx();
    logs =
        new KnownLogs(
            config.logs(),
            new Fetcher(vertx, "Onlooker/" + Version.number(), config.limits().fetchTimeout()));
    detector = new ForkDetector(new StoredVantage(config.name(), store, logs), alerts);
    agenda = new Agenda(logs);
    intake =
        new Intake(
            config.name(),
            new Witness(cosigner, store, clock),
            detector,
            clock,
            config.cluster().isPresent() ? agenda::headsChanged : log -> {});
  }

  /**
   * Returns once the node is witnessing. It joins its cluster meanwhile: see {@link #ready}.
   *
   * @throws StoreException if its data folder does not open
   * @throws StartException if it cannot listen
   */
  public static Node start(Config config, Clock clock) {
    DataFolder data = DataFolder.open(config.data());
    Node node;
    try {
      node = new Node(config, data, clock);
    } catch (RuntimeException e) {
      data.close();
      throw e;
    }
    try {
      node.start();
      return node;
    } catch (RuntimeException e) {
      node.close();
      throw e;
    }
  }

  private void start() {
    config.cluster().ifPresent(cluster -> requireFree(cluster.listen()));
    measure();
    listen();
    LOG.info(
        "{} is witnessing {} {} at {} (Onlooker {}, {})",
        cosigner.keys().get(0),
        logs.size(),
        logs.size() == 1 ? "log" : "logs",
        url(),
        Version.number(),
        PublicKey.engineName());
    undeployOnClose(
        vertx
            .deployVerticle(new PollVerticle(logs, new Poll(store, intake), clock, metrics))
            .await());
    config.cluster().ifPresentOrElse(this::join, () -> ready.complete(null));
  }

  private void measure() {
    data.database().onCommit(metrics::committed);
    metrics.gauge("onlooker.logs", "Logs that this node witnesses", logs::size);
    for (Alert.Kind kind : Alert.Kind.values()) {
      metrics.gauge(
          "onlooker.alerts.open",
          "Alerts that are not resolved",
          () -> alerts.countOpen(kind),
          "kind",
          Alert.nameOf(kind));
    }
  }

  private void listen() {
    List<Routes> common =
        List.of(
            new NodeRoutes(cosigner, this::isReady),
            new LogRoutes(logs, store, alerts),
            new AlertRoutes(alerts));
    var open = new ArrayList<Routes>(List.of(new PushRoutes(logs, intake, metrics)));
    open.addAll(common);
    var admin = new ArrayList<>(common);
    (config.admin().isPresent() ? admin : open).add(NodeRoutes.metrics(metrics));
    listen("listen", config.listen(), open, Runtime.getRuntime().availableProcessors(), port);
    config
        .admin()
        .ifPresent(
            settings -> listen("admin.listen", settings.listen(), admin, 1, new AtomicInteger()));
  }

  private void listen(
      String key, Address address, List<Routes> routes, int eventLoops, AtomicInteger bound) {
    int asked = address.port() != 0 ? address.port() : -1 - toStop.size();
    Future<String> deployed =
        vertx.deployVerticle(
            () -> new HttpVerticle(address.host(), asked, routes, bound),
            new DeploymentOptions().setInstances(eventLoops));
    undeployOnClose(
        deployed
            .recover(e -> Future.failedFuture(StartException.cannotListen(key, address, e)))
            .await());
  }

  private void undeployOnClose(String deployment) {
    toStop.push(() -> vertx.undeploy(deployment).await());
  }

  private void join(Config.Cluster cluster) {
    var gossip =
        new ClusterGossip(
            cluster,
            agenda,
            new Speaker(config.name(), logs, store, detector, alerts),
            new Hearer(logs, detector, alerts, clock, metrics),
            metrics);
    alerts.onFired(agenda::evidenceFound);
    toStop.addLast(gossip::close);
    Future.fromCompletionStage(gossip.start(vertx))
        .onComplete(
            ready::complete,
            e ->
                ready.completeExceptionally(
                    StartException.cannotListen(
                        "cluster.listen",
                        cluster.listen(),
                        Objects.requireNonNullElse(e.getCause(), e))));
  }

  /** Hazelcast would find this out too, but later and less clearly. */
  private static void requireFree(Address address) {
    try (var probe = new ServerSocket()) {
      probe.bind(new InetSocketAddress(address.host(), address.port()));
    } catch (IOException e) {
      throw StartException.cannotListen("cluster.listen", address, e);
    }
  }

  private static Cosigner cosigner(DataFolder data, String name) {
    try {
      return data.cosigner(name);
    } catch (MalformedException e) {
      throw new ConfigException("name: " + e.getMessage());
    }
  }

  /** A Vert.x that leaves no cache folder behind. */
  public static Vertx newVertx() {
    return Vertx.vertx(
        new VertxOptions()
            .setFileSystemOptions(
                new FileSystemOptions()
                    .setClassPathResolvingEnabled(false)
                    .setFileCachingEnabled(false)));
  }

  /** Completes once the cluster, if any, is joined; fails with a {@link StartException}. */
  public CompletableFuture<Void> ready() {
    return ready.copy();
  }

  private boolean isReady() {
    return ready.isDone() && !ready.isCompletedExceptionally() && !closed.get();
  }

  /** The public listener, with the port that it really has. */
  public URI url() {
    return URI.create("http://" + new Address(config.listen().host(), port.get()));
  }

  /** Stops polling, finishes the requests under way, leaves the cluster and closes the store. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      try {
        toStop.forEach(Runnable::run);
        vertx.close().await();
      } finally {
        alerts.close();
        data.close();
      }
    }
  }
}
