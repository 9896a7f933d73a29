package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.node.config.Life;
import java.util.List;
import java.util.Map;

/** How a log stands, in one word. The worst that applies is given, and the worst come first. */
public enum LogStatus {
  SPLIT_VIEW,
  TRAIL_BROKEN,
  TRAIL_REWRITTEN,
  STORE_BEHIND,
  HALTED,
  FAILING,
  WAITING,
  OK,
  FINISHED,
  RETIRED,
  DISABLED;

  private static final List<Map.Entry<Alert.Kind, LogStatus>> BY_ALERT =
      List.of(
          Map.entry(Alert.Kind.SPLIT_VIEW, SPLIT_VIEW),
          Map.entry(Alert.Kind.TRAIL_BROKEN, TRAIL_BROKEN),
          Map.entry(Alert.Kind.TRAIL_REWRITTEN, TRAIL_REWRITTEN),
          Map.entry(Alert.Kind.STORE_BEHIND, STORE_BEHIND));

  public static LogStatus of(KnownLog log, Alerts alerts, boolean cosigned, boolean halted) {
    for (var entry : BY_ALERT) {
      if (alerts.open(entry.getKey(), log.origin()).isPresent()) {
        return entry.getValue();
      }
    }
    if (halted) {
      return HALTED;
    }
    if (log.config().disabled()) {
      return DISABLED;
    }
    if (log.life() != Life.USABLE) {
      return log.life() == Life.RETIRED ? RETIRED : FINISHED;
    }
    if (log.trouble().isPresent()) {
      return FAILING;
    }
    return cosigned ? OK : WAITING;
  }
}
