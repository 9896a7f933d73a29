package dev.onlooker.node;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.attest.Conduct;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.Quorums;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.StoredVantage;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.time.Duration;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Supplier;

/** A node's state and the rules over it, wired together. None of this listens or gossips. */
final class Core {
  private static final Duration TICK = Duration.ofSeconds(1);

  final Config config;
  final Clock clock;
  final Metrics metrics = new Metrics();
  final DataFolder data;
  final Optional<Vault> vault;
  final Cosigner cosigner;
  final SqlHeadStore store;
  final Witness witness;
  final Alerts alerts;
  final Vertx vertx;
  final Fetcher fetcher;
  final KnownLogs logs;
  final Catalog catalog;
  final ForkDetector detector;
  final Quorums quorums;
  final Ledger ledger;

  private volatile boolean storeWorks = true;

  /** Each part that must be stopped goes on {@code toStop}. */
  Core(Supplier<Config> configuration, Clock clock, Deque<Runnable> toStop) {
    this.config = configuration.get();
    this.clock = clock;
    data = DataFolder.open(config.data(), config.store());
    toStop.push(data::close);
    Database database = data.database();
    vault = config.signer().map(VaultConfig::open);
    try {
      cosigner = data.cosigner(config.name(), config.cosign(), vault, clock.instant());
    } catch (MalformedException e) {
      throw new ConfigException("name: " + e.getMessage());
    }
    store = new SqlHeadStore(database, config.limits().waitingCommits());
    witness = new Witness(cosigner, store, clock);
    alerts = new Alerts(database, config.data().resolve("evidence"), config.alerts(), clock);
    toStop.push(alerts::close);
    Vertx started = Node.newVertx();
    toStop.push(() -> started.close().await());
    vertx = started;
    fetcher = new Fetcher(vertx, config.http());
    logs = new KnownLogs(fetcher);
    catalog = new Catalog(config, configuration, database, logs, fetcher);
    toStop.push(catalog::close);
    catalog.start();
    detector =
        new ForkDetector(
            new StoredVantage(config.name(), store, database.isShared(), logs), alerts);
    quorums = new Quorums(config.policy(), alerts, clock);
    ledger =
        new Ledger(
            cosigner.allKeys(),
            config.otherWitnesses(),
            database,
            store,
            quorums,
            new Conduct(witness, store, alerts));
    alerts.onFired(alert -> logs.withOrigin(alert.origin()).ifPresent(ledger::forked));
    logs.follow(
        changed ->
            changed.forEach(
                log -> {
                  detector.forget(log.log());
                  ledger.forget(log);
                }));
    measure();
    tick();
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
