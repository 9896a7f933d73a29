package dev.onlooker.node;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.StoredVantage;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.MalformedException;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The fork detector, on a thread of its own, wired to the store, the logs and the alerts. */
final class Detection {
  final ForkDetector detector;

  Detection(String name, Database database, HeadStore store, KnownLogs logs, Alerts alerts) {
    detector =
        new ForkDetector(
            new StoredVantage(name, store, database.isShared(), logs),
            alerts,
            database,
            name,
            oneThread());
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
