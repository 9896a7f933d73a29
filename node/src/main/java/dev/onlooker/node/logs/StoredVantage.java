package dev.onlooker.node.logs;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.util.Optional;

/** Gives the fork detector this node's stored heads and configured sources. */
public record StoredVantage(String name, HeadStore store, boolean isShared, KnownLogs logs)
    implements ForkDetector.Vantage {
  @Override
  public Future<Optional<Sighting>> ourHead(Log log) {
    return Future.fromCompletionStage(store.latest(log.origin()))
        .map(stored -> stored.flatMap(head -> reopen(log, head)));
  }

  private Optional<Sighting> reopen(Log log, CosignedHead stored) {
    try {
      return Optional.of(
          new Sighting(
              log.open(log.observed() ? stored.published() : stored.signed().toArray()),
              name,
              stored.cosignedAt()));
    } catch (MalformedException | BadSignatureException e) {
      // Its key is no longer trusted. It still binds the witness, but cannot be part of evidence.
      return Optional.empty();
    }
  }

  @Override
  public Optional<LogSource> source(Log log) {
    return logs.withOrigin(log.origin()).flatMap(KnownLog::source);
  }
}
