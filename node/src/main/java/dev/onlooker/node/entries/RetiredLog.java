package dev.onlooker.node.entries;

import dev.onlooker.node.config.Entries;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Nobody reads a retired log, so what it leaves unread is worked out once, for an alert to name.
 */
record RetiredLog(Reading reading, KnownLog log) {
  static boolean wasToBeRead(LogConfig config) {
    return config.listing().isRetired()
        && !config.disabled()
        && config.entryFormat().isPresent()
        && config.monitoring().entries().orElse(Entries.OFF) != Entries.OFF;
  }

  CompletableFuture<Boolean> close() {
    boolean wantsBacklog = log.config().monitoring().entries().equals(Optional.of(Entries.ALL));
    return reading
        .positions()
        .isOpen(log.origin())
        .thenCompose(
            isOpen ->
                isOpen
                    ? lastSize()
                        .thenCompose(
                            size -> reading.positions().close(log.origin(), size, wantsBacklog))
                    : CompletableFuture.completedFuture(false));
  }

  /**
   * It may have grown since the last poll, as while the node was down. It may also have gone dark.
   */
  private CompletableFuture<Long> lastSize() {
    CompletableFuture<Long> served =
        log.source()
            .orElseThrow()
            .head()
            .map(Head::size)
            .otherwise(0L)
            .toCompletionStage()
            .toCompletableFuture();
    return served.thenCombine(
        reading.heads().state(log.origin()), (size, cosigned) -> Math.max(size, cosigned.size()));
  }
}
