package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.witness.wire.Internal;
import java.time.Clock;
import java.time.Duration;
import java.util.List;

/** Raises {@code signing-failing} when a key in an agent or a token stays out of reach. */
@Internal
public final class SigningHealth {
  /** Long enough for an agent to restart. */
  private static final Duration GRACE = Duration.ofMinutes(1);

  private final String name;
  private final Alerts alerts;
  private final Warnings warnings;
  private final Clock clock;
  private volatile boolean hasFailed;

  public SigningHealth(String name, Alerts alerts, Warnings warnings, Clock clock) {
    this.name = name;
    this.alerts = alerts;
    this.warnings = warnings;
    this.clock = clock;
  }

  public void failed(Throwable cause) {
    hasFailed = true;
    warnings.seen(
        new Finding(
            Alert.Kind.SIGNING_FAILING,
            name,
            "The witness's key does not sign.",
            clock.instant(),
            List.of(String.valueOf(cause.getMessage()))),
        GRACE);
  }

  /** Called for every cosignature, so it costs one look-up while all is well. */
  public void worked() {
    if (hasFailed || alerts.open(Alert.Kind.SIGNING_FAILING, name).isPresent()) {
      hasFailed = false;
      warnings.absent(Alert.Kind.SIGNING_FAILING, name, GRACE);
    }
  }
}
