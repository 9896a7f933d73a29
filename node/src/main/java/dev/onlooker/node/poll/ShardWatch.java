package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import java.time.Instant;
import java.util.Optional;

/**
 * Raises {@code new-shard} when a log's server has moved on to a shard that the node does not know.
 */
record ShardWatch(Warnings warnings) {
  void polled(KnownLog log, Poll.Result result, KnownLogs logs, Instant now) {
    LogSource source = log.source().orElseThrow();
    Optional<String> next = source.successor().or(source::unverifiedSuccessor);
    if (next.isEmpty() && result.head().isEmpty()) {
      return;
    }
    String how =
        source.successor().isPresent()
            ? "under the same key"
            : "under a key that this node does not have";
    warnings.lasting(
        Alert.Kind.NEW_SHARD,
        log.origin(),
        log.config().grace(),
        // An operator who has disabled the shard knows of it.
        next.filter(origin -> logs.withId(Log.idOf(origin)).isEmpty())
            .map(
                origin ->
                    log.finding(
                        Alert.Kind.NEW_SHARD,
                        "The log's new entries go to the shard \""
                            + origin
                            + "\", "
                            + how
                            + ". This node does not follow that shard.",
                        now)));
  }

  void forget(String origin) {
    warnings.drop(Alert.Kind.NEW_SHARD, origin);
  }
}
