package dev.onlooker.node;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.gossip.Agenda;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.http.AdminRoutes;
import dev.onlooker.node.http.AlertRoutes;
import dev.onlooker.node.http.LogRoutes;
import dev.onlooker.node.http.NodeRoutes;
import dev.onlooker.node.http.PushRoutes;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.http.SubtreeRoutes;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.StoredVantage;
import dev.onlooker.node.poll.Poll;
import dev.onlooker.node.poll.PollHealth;
import dev.onlooker.node.poll.PollVerticle;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqliteHeadStore;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.MalformedException;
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
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running node. This is the one place where its parts are put together. */
public final class Node implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  private final Config config;
  private final Clock clock;
  private final Deque<Runnable> toStop;
  private final Metrics metrics = new Metrics();
  private final DataFolder data;
  private final Optional<Vault> vault;
  private final Cosigner cosigner;
  private final SqliteHeadStore store;
  private final Witness witness;
  private final Alerts alerts;
  private final Vertx vertx;
  private final KnownLogs logs;
  private final Catalog catalog;
  private final ForkDetector detector;
  private final Agenda agenda;
  private final Intake intake;
  private final URI url;
  private final CompletableFuture<Void> ready = new CompletableFuture<>();
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Each part that must be stopped goes on {@code toStop}, so that they stop in reverse order. */
  private Node(Supplier<Config> configuration, Clock clock, Deque<Runnable> toStop) {
    this.config = configuration.get();
    this.clock = clock;
    this.toStop = toStop;
    data = DataFolder.open(config.data());
    toStop.push(data::close);
    vault = config.signer().map(VaultConfig::open);
    cosigner = cosigner(data, config, vault, clock);
    store = new SqliteHeadStore(data.database(), config.waitingCommits());
    witness = new Witness(cosigner, store, clock);
    alerts = new Alerts(data.database(), config.data().resolve("evidence"), clock);
    toStop.push(alerts::close);
    Vertx started = newVertx();
    toStop.push(() -> started.close().await());
    vertx = started;
    var fetcher = new Fetcher(vertx, config.http());
    logs = new KnownLogs(fetcher);
    catalog = new Catalog(config, configuration, data.database(), logs, fetcher);
    toStop.push(catalog::close);
    catalog.start();
    detector = new ForkDetector(new StoredVantage(config.name(), store, logs), alerts);
    agenda = new Agenda(logs);
    intake =
        new Intake(
            config.name(),
            witness,
            detector,
            clock,
            config.cluster().isPresent() ? agenda::headsChanged : log -> {});
    config.cluster().ifPresent(cluster -> requireFree(cluster.listen()));
    measure();
    url = listen();
  }

  /**
   * Returns once the node is witnessing. It joins its cluster meanwhile: see {@link #ready}.
   *
   * @param configuration is asked now, and again at each {@link #reload}
   * @throws StoreException if its data folder does not open
   * @throws StartException if it cannot listen
   */
  public static Node start(Supplier<Config> configuration, Clock clock) {
    var toStop = new ArrayDeque<Runnable>();
    try {
      var node = new Node(configuration, clock, toStop);
      node.begin();
      return node;
    } catch (RuntimeException e) {
      toStop.forEach(Runnable::run);
      throw e;
    }
  }

  private void begin() {
    LOG.info(
        "{} is witnessing {} {} at {} (Onlooker {}, {})",
        config.name(),
        logs.size(),
        logs.size() == 1 ? "log" : "logs",
        url,
        Version.number(),
        PublicKey.engineName());
    config.cluster().ifPresentOrElse(this::join, () -> ready.complete(null));
    String polling =
        vertx
            .deployVerticle(
                new PollVerticle(
                    logs, new Poll(store, intake, clock), new PollHealth(alerts, clock, metrics)))
            .await();
    toStop.push(() -> vertx.undeploy(polling).await());
  }

  private void measure() {
    data.database().onCommit(metrics::committed);
    metrics.gauge("onlooker.logs", "Logs that this node knows", logs::size);
    for (Alert.Kind kind : Alert.Kind.values()) {
      metrics.gauge(
          "onlooker.alerts.open",
          "Alerts that are not resolved",
          () -> alerts.open(kind).size(),
          "kind",
          Alert.nameOf(kind));
    }
  }

  private URI listen() {
    List<Routes> reads =
        List.of(
            new NodeRoutes(cosigner, clock, this::isReady),
            new LogRoutes(logs, store, alerts),
            new AlertRoutes(alerts));
    List<Routes> open =
        joined(
            List.of(
                new PushRoutes(logs, intake, clock, metrics),
                new SubtreeRoutes(logs, witness, cosigner)),
            reads);
    var frontage = new Frontage(config, vertx, metrics);
    toStop.push(frontage::close);
    URI bound = frontage.listenInPublic(open);
    config
        .admin()
        .ifPresent(
            admin ->
                frontage.listenForOperators(
                    admin, token -> joined(List.of(new AdminRoutes(token, logs, catalog)), reads)));
    config
        .bastion()
        .ifPresent(bastion -> frontage.serveThrough(bastion, () -> data.tlsSigner(vault), open));
    return bound;
  }

  private static List<Routes> joined(List<Routes> first, List<Routes> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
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
    toStop.push(gossip::close);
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

  private static Cosigner cosigner(
      DataFolder data, Config config, Optional<Vault> vault, Clock clock) {
    try {
      return data.cosigner(config.name(), config.cosign(), vault, clock.instant());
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

  /** Takes up the configuration's logs and lists as they are now. */
  public CompletableFuture<Void> reload() {
    return catalog.reload();
  }

  /** The public listener, with the port that it really has. */
  public URI url() {
    return url;
  }

  /** Stops polling, leaves the cluster, finishes the requests under way and closes the store. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      toStop.forEach(Runnable::run);
    }
  }
}
