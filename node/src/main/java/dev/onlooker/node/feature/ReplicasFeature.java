package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import java.util.concurrent.atomic.AtomicBoolean;

/** On a shared store, reads each second the alerts and logs that other replicas have changed. */
public final class ReplicasFeature implements Feature {
  private final boolean isShared;
  private final Alerts alerts;
  private final LogsFeature logs;
  private final AtomicBoolean syncing = new AtomicBoolean();
  private volatile boolean storeWorks = true;

  public ReplicasFeature(StoreFeature store, AlertsFeature alerting, LogsFeature logs) {
    this.isShared = store.database().isShared();
    this.alerts = alerting.alerts();
    this.logs = logs;
  }

  @Override
  public void tick() {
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

  /** Whether the store answered when it was last asked. */
  @Override
  public boolean isHealthy() {
    return storeWorks;
  }
}
