package dev.onlooker.node;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.archive.Anchors;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.monitor.trail.follow.TrailStore;
import dev.onlooker.node.attest.Conduct;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.Quorums;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogGauges;
import dev.onlooker.node.logs.PrivateLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.node.telemetry.Telemetry;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.History;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** A node's state and the rules over it, wired together. None of this listens or gossips. */
final class Core {
  private static final Duration TICK = Duration.ofSeconds(1);

  private static final int TRAILS_AT_ONCE = 4;

  final Config config;
  final Clock clock;
  final LongSupplier nanos;
  final Telemetry telemetry;
  final Metrics metrics;
  final DataFolder data;
  final Optional<Vault> vault;
  final Cosigner cosigner;
  final SqlHeadStore store;
  final Witness witness;
  final History history;
  final Anchors anchors;
  final Uptime uptime;
  final Alerts alerts;
  final Warnings warnings;
  final Vertx vertx;
  final Fetcher fetcher;
  final KnownLogs logs;
  final Catalog catalog;
  final ForkDetector detector;
  final Quorums quorums;
  final Ledger ledger;
  final Census census;

  private volatile boolean storeWorks = true;

  /** Each part that must be stopped goes on {@code toStop}. */
  Core(Supplier<Config> configuration, Clock clock, LongSupplier nanos, Deque<Runnable> toStop) {
    this.config = configuration.get();
    this.clock = clock;
    this.nanos = nanos;
    telemetry = new Telemetry(config.name(), System.getenv());
    toStop.push(telemetry::close);
    metrics = telemetry.metrics;
    data = DataFolder.open(config.data(), config.store());
    toStop.push(data::close);
    Database database = data.database();
    vault = config.signer().map(VaultConfig::open);
    try {
      cosigner = data.cosigner(config.name(), config.cosign(), vault, clock.instant());
    } catch (MalformedException e) {
      throw new ConfigException("name: " + e.getMessage());
    }
    history = new History(database);
    anchors = new Anchors(database);
    uptime = new Uptime(database);
    store =
        new SqlHeadStore(
            database,
            config.limits().waitingCommits(),
            Optional.of(history).filter(kept -> !config.keeping().heads().isZero()));
    witness = new Witness(new Recovery(cosigner, store), store, clock);
    alerts =
        new Alerts(
            database, config.data().resolve("evidence"), config.alerts(), cosigner.sealer(), clock);
    toStop.push(alerts::close);
    warnings = new Warnings(alerts, nanos);
    Vertx started = Node.newVertx();
    toStop.push(() -> started.close().await());
    vertx = started;
    fetcher = new Fetcher(vertx, config.http());
    logs = knownLogs();
    PrivateLogs.keepMarked(logs, alerts.records());
    catalog = new Catalog(config, configuration, database, logs, fetcher);
    toStop.push(catalog::close);
    catalog.start();
    alerts.onFork(this::haltIfAsked);
    detector = new Detection(config.name(), database, store, logs, alerts).detector;
    quorums = new Quorums(config.policy(), warnings, clock);
    ledger =
        new Ledger(
            cosigner.allKeys(),
            config.otherWitnesses(),
            database,
            store,
            quorums,
            new Conduct(witness, store, alerts, clock),
            detector);
    ledger.knowing(logs);
    alerts.onFired(alert -> logs.withOrigin(alert.origin()).ifPresent(ledger::forked));
    logs.follow(changed -> changed.forEach(ledger::forget));
    census = new Census(logs, store, alerts);
    measure();
    tick();
  }

  private KnownLogs knownLogs() {
    // A long trail takes minutes to read, and must not take the threads that other work shares.
    var trails =
        new Follower.Means(
            vertx,
            vertx.createSharedWorkerExecutor("onlooker-trails", TRAILS_AT_ONCE, 1, TimeUnit.DAYS),
            fetcher,
            store,
            new TrailStore(data.database()),
            clock,
            nanos,
            alerts::raise);
    return new KnownLogs(
        log ->
            log.trail().isPresent()
                ? KnownLog.ofTrail(log, cosigner.allKeys(), config.otherWitnesses(), trails)
                : new KnownLog(log, fetcher));
  }

  private boolean haltIfAsked(Sql sql, String origin) throws SQLException {
    boolean halts =
        logs.withOrigin(origin).filter(log -> log.config().monitoring().halts()).isPresent();
    if (halts) {
      store.halt(sql, origin);
    }
    return halts;
  }

  /** Whether a shared store answered when it was last asked. */
  boolean storeWorks() {
    return storeWorks;
  }

  private void tick() {
    vertx.setTimer(
        TICK.toMillis(),
        id -> {
          quorums.check();
          warnings.tick();
          if (!data.database().isShared()) {
            tick();
            return;
          }
          Future.fromCompletionStage(
                  alerts.sync().thenCompose(done -> catalog.sync()), vertx.getOrCreateContext())
              .onComplete(
                  synced -> {
                    storeWorks = synced.succeeded();
                    tick();
                  });
        });
  }

  private void measure() {
    data.database().onCommit(metrics::committed);
    metrics.gauge("onlooker.logs", "Logs that this node knows", logs::size);
    metrics.gauge(
        "onlooker.build.info",
        "The release, and the library that signs",
        () -> 1,
        "version",
        Version.number(),
        "crypto",
        PublicKey.engineName());
    var gauges = new LogGauges(metrics, config.limits().logSeries(), clock);
    // With no admin listener, the metrics are public.
    KnownLogs measured = config.admin().isPresent() ? logs : logs.inPublic();
    metrics.beforeReading(() -> gauges.update(census.of(measured).toList()));
    for (Alert.Kind kind : Alert.Kind.values()) {
      metrics.gauge(
          "onlooker.alerts.open",
          "Alerts that are not resolved",
          () -> alerts.open(kind).size(),
          "kind",
          Alert.nameOf(kind));
    }
  }
}
