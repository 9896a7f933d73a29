package dev.onlooker.node.logs;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The way in for every head that this node is shown. The witness decides whether to cosign it, the
 * fork detector sees it either way, and gossip hears that there is news.
 *
 * @param onCosigned hears of each cosignature once it is on disk
 */
public record Intake(
    String name,
    Witness witness,
    ForkDetector detector,
    Clock clock,
    BiConsumer<KnownLog, Attested> onCosigned,
    Consumer<String> onNews) {
  /** Asks for a cosignature. Call it on an event loop, to which the verdict comes back. */
  public Future<Verdict> offer(KnownLog log, Head head, long oldSize, List<Hash> proof) {
    return Future.fromCompletionStage(witness.offer(head, oldSize, proof), Vertx.currentContext())
        .andThen(
            verdict -> {
              if (verdict.result() instanceof Verdict.Cosigned cosigned) {
                detector.cosigned(sighting(head.log().observed() ? asCosigned(cosigned) : head));
                onCosigned.accept(log, cosigned.attested());
                onNews.accept(head.origin());
              } else if (!head.log().observed()) {
                detector
                    .refused(sighting(head), oldSize, proof)
                    .onComplete(taken -> onNews.accept(head.origin()));
              }
            });
  }

  /** Takes a head that is not up for cosigning, such as one that is older than ours. */
  public Future<Boolean> notice(Head head) {
    return head.log().observed()
        ? Future.succeededFuture(false)
        : detector.sighted(sighting(head)).andThen(taken -> onNews.accept(head.origin()));
  }

  /** A log has answered a poll. */
  public void polled(Log log) {
    detector.polled(log);
  }

  /** A trail's head is of use as evidence only with a witness's signature on it. */
  private static Head asCosigned(Verdict.Cosigned cosigned) {
    try {
      return cosigned.attested().head().log().open(cosigned.head().published());
    } catch (MalformedException | BadSignatureException e) {
      throw new IllegalStateException("our own cosignature does not verify", e);
    }
  }

  private Sighting sighting(Head head) {
    return new Sighting(head, name, clock.instant());
  }
}
