package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Records;
import dev.onlooker.witness.store.Database;
import java.util.HashSet;

/**
 * Keeps the store told which logs are private, so that a log's alerts stay so even after it is
 * removed.
 */
public final class PrivateLogs {
  private PrivateLogs() {}

  public static void keepMarked(KnownLogs logs, Records records) {
    var marked = new HashSet<>(Database.await(records.privateLogs()));
    logs.follow(
        changed ->
            changed.stream()
                .filter(
                    log ->
                        log.config().isPrivate()
                            ? marked.add(log.origin())
                            : marked.remove(log.origin()))
                .map(log -> records.setPrivate(log.origin(), log.config().isPrivate()))
                .toList()
                .forEach(Database::await));
  }
}
