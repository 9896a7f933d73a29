package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Heartbeat;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.gossip.Shares;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** Tells a service outside that the node is well, and warns when that service cannot be told. */
public final class HeartbeatFeature implements Feature {
  private static final Alert.Kind KIND = Alert.Kind.HEARTBEAT_FAILING;

  private final Environment env;
  private final Warnings warnings;
  private final RecoveryFeature recovery;
  private final DeliveryFeature delivery;
  private final Shares shares;
  private final BooleanSupplier isReady;
  private final Optional<Heartbeat> heartbeat;

  /** Until then the node is starting, which is nothing to warn of. */
  private volatile boolean hasBeenReady;

  public HeartbeatFeature(
      Environment env,
      EventLoops loops,
      AlertsFeature alerting,
      RecoveryFeature recovery,
      DeliveryFeature delivery,
      Shares shares,
      BooleanSupplier isReady) {
    this.env = env;
    this.warnings = alerting.warnings();
    this.recovery = recovery;
    this.delivery = delivery;
    this.shares = shares;
    this.isReady = isReady;
    heartbeat =
        env.config()
            .heartbeat()
            .map(
                wanted ->
                    new Heartbeat(
                        wanted.url(),
                        wanted.every(),
                        loops.fetcher(),
                        alerting.alerts(),
                        this::illness,
                        this::judge,
                        env.inputs().nanos()));
  }

  @Override
  public void start() {
    warnings.dismiss((kind, origin) -> kind == KIND && heartbeat.isEmpty());
  }

  @Override
  public void tick() {
    if (isReady.getAsBoolean()) {
      hasBeenReady = true;
    }
    if (hasBeenReady && !env.isStopping()) {
      var unused = heartbeat.map(Heartbeat::tick);
    }
  }

  private Optional<String> illness() {
    if (!isReady.getAsBoolean()) {
      return Optional.of("the node is not ready");
    }
    if (!recovery.isSigning()) {
      return Optional.of("the witness cosigns nothing while it waits in recovery");
    }
    // The heartbeat's silence is then the only way left to reach the operator.
    return Optional.of("no channel can deliver").filter(why -> delivery.reachesNobody());
  }

  /** Every replica calls the URL. They share one alert, so one of them judges it. */
  private void judge(Optional<String> error) {
    String name = env.config().name();
    if (!shares.owns("heartbeat")) {
      warnings.drop(KIND, name);
      return;
    }
    warnings.lasting(
        KIND,
        name,
        delivery.grace(),
        error.map(
            cause ->
                new Finding(
                    KIND,
                    name,
                    "The heartbeat does not arrive: " + cause + ".",
                    env.clock().instant(),
                    List.of(cause))));
  }
}
