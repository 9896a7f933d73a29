package dev.onlooker.node.attest;

import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.KeyBindings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What a restored node does about a log that it has cosigned, and no longer knows. */
final class LostLogs {
  private final KnownLogs logs;
  private final KeyBindings bindings;
  private final Records records;

  /** The logs that such a one could have been renamed to. */
  private final Map<String, Log> omittingOrigin = new ConcurrentHashMap<>();

  LostLogs(KnownLogs logs, Database database, Records records) {
    this.logs = logs;
    this.bindings = new KeyBindings(database);
    this.records = records;
    logs.follow(
        changed -> {
          omittingOrigin.keySet().removeIf(this::isLost);
          changed.stream()
              .map(KnownLog::log)
              .filter(log -> log.keys().stream().anyMatch(log::omitsOrigin))
              .forEach(log -> omittingOrigin.put(log.origin(), log));
        });
  }

  boolean isLost(String origin) {
    return logs.withId(Log.idOf(origin)).isEmpty();
  }

  /**
   * Takes a head of one, which bears our cosignature. Blocks.
   *
   * @param mayBePrivate it came from the cluster, which hears of private logs too
   */
  void found(String origin, byte[] published, boolean mayBePrivate) {
    if (bindings.keepLost(origin, published, List.copyOf(omittingOrigin.values()))
        && mayBePrivate) {
      Database.await(records.setPrivate(origin, true));
    }
  }
}
