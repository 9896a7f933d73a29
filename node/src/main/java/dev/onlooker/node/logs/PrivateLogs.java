package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Records;
import dev.onlooker.witness.store.Database;
import java.util.Set;

/**
 * Keeps the store told which logs are private, so that a log's alerts stay so even after it is
 * removed.
 */
public final class PrivateLogs {
  private PrivateLogs() {}

  public static void keepMarked(KnownLogs logs, Records records) {
    logs.follow(
        changed -> {
          // A log that a restore has lost is marked while it is not known.
          Set<String> marked = Set.copyOf(Database.await(records.privateLogs()));
          changed.stream()
              .filter(log -> log.config().isPrivate() != marked.contains(log.origin()))
              .map(log -> records.setPrivate(log.origin(), log.config().isPrivate()))
              .toList()
              .forEach(Database::await);
        });
  }
}
