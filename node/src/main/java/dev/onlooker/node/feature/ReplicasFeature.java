package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/** On a shared store, reads each second the alerts and logs that other replicas have changed. */
public final class ReplicasFeature implements Feature {
  /** A commit that waits for a lost synchronous standby does not fail: it only never ends. */
  private static final Duration LONGEST_SYNC = Duration.ofSeconds(5);

  private final boolean isShared;
  private final Alerts alerts;
  private final LogsFeature logs;
  private final AtomicBoolean syncing = new AtomicBoolean();
  private volatile boolean storeWorks = true;
  private volatile long syncBegan = System.nanoTime();

  public ReplicasFeature(StoreFeature store, AlertsFeature alerting, LogsFeature logs) {
    this.isShared = store.database().isShared();
    this.alerts = alerting.alerts();
    this.logs = logs;
  }

  @Override
  public void tick() {
    if (!syncing.get()) {
      syncBegan = System.nanoTime();
    }
    if (isShared && syncing.compareAndSet(false, true)) {
      var unused =
          alerts
              .sync()
              .thenCompose(done -> logs.sync())
              .whenComplete(
                  (done, failure) -> {
                    storeWorks = failure == null;
                    syncing.set(false);
                  });
    }
  }

  /** Whether the store took a commit, in good time, when it was last asked. */
  @Override
  public boolean isHealthy() {
    return storeWorks && !(syncing.get() && System.nanoTime() - syncBegan > LONGEST_SYNC.toNanos());
  }
}
