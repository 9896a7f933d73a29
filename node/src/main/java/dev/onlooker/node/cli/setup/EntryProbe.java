package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Failures;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Reads a log's last entry: a log may serve its heads at a URL where its entries cannot be had. */
final class EntryProbe {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private EntryProbe() {}

  /** What is wrong with that entry, if the log's entries are to be read at all. It never fails. */
  static CompletableFuture<Optional<String>> flaw(EntryReader reader, LogConfig log, Head head) {
    if (log.entries() == Entries.OFF || head.size() == 0) {
      return CompletableFuture.completedFuture(Optional.empty());
    }
    EntryStream stream =
        reader.open(
            log.type().orElseThrow(), log.url().orElseThrow(), head, head.size() - 1, head.size());
    return stream
        .next()
        .thenApply(
            batch ->
                batch.orElseThrow().bad().stream()
                    .findFirst()
                    .map(bad -> "entry " + bad.index() + " is bad: " + bad.reason()))
        .exceptionally(
            failure ->
                Optional.of("its entries cannot be read: " + Failures.unwrap(failure).getMessage()))
        .completeOnTimeout(
            Optional.of("its last entry did not come within " + PATIENCE.toSeconds() + " s"),
            PATIENCE.toMillis(),
            TimeUnit.MILLISECONDS)
        .whenComplete((flaw, failure) -> stream.close());
  }
}
