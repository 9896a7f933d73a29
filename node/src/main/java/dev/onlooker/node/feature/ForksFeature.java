package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.logs.ForkTimer;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.StoredVantage;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.MalformedException;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The fork detector, on a thread of its own, and the halt that a log's {@code onFork} asks for. */
public final class ForksFeature implements Feature {
  private final EventLoops loops;
  private final ForkDetector detector;
  private final ForkTimer timer;

  public ForksFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature catalog,
      Shares shares) {
    this.loops = loops;
    String name = env.config().name();
    Alerts alerts = alerting.alerts();
    KnownLogs logs = catalog.all();
    boolean isShared = store.database().isShared();
    alerts.onFork(
        (sql, origin) -> {
          boolean halts =
              logs.withOrigin(origin).filter(log -> log.config().monitoring().halts()).isPresent();
          if (halts) {
            store.heads().halt(sql, origin);
          }
          return halts;
        });
    detector =
        new ForkDetector(
            new StoredVantage(name, store.heads(), isShared, logs),
            alerts,
            store.database(),
            name,
            oneThread());
    timer =
        new ForkTimer(
            logs, detector, alerts, alerting.warnings(), env.clock(), isShared, shares::owns);
    logs.follow(changed -> changed.forEach(log -> detector.forget(log.log())));
    alerts.onResolved(
        alert -> {
          if (alert.kind() == Alert.Kind.SPLIT_VIEW) {
            logs.withOrigin(alert.origin()).ifPresent(log -> detector.resolved(log.log()));
          }
        });
    // An alert that 0.1 fired is unknown to the detector, which would take its fork for a second.
    for (Alert alert : alerts.open(Alert.Kind.SPLIT_VIEW)) {
      logs.withOrigin(alert.origin())
          .ifPresent(
              log ->
                  Database.await(alerts.records().evidence(alert.id()))
                      .ifPresent(file -> recall(file, log.log())));
    }
  }

  public ForkDetector detector() {
    return detector;
  }

  @Override
  public void start() {
    loops.deploy(timer);
  }

  private void recall(String evidence, Log log) {
    try {
      var unused = detector.proven(EvidenceFile.verify(evidence, log));
    } catch (MalformedException | BadSignatureException keyNoLongerTrusted) {
      // Nothing that is found under today's keys can be the same evidence.
    }
  }

  /** It ends when idle. Its queue has one task for each log at most: the rest wait behind that. */
  private static Executor oneThread() {
    var pool =
        new ThreadPoolExecutor(
            1,
            1,
            10,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            task -> {
              var thread = new Thread(task, "onlooker-forks");
              thread.setDaemon(true);
              return thread;
            });
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }
}
