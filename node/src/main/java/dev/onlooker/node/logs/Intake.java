package dev.onlooker.node.logs;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import java.util.function.Consumer;

/**
 * The way in for every head that this node is shown. The witness decides whether to cosign it, the
 * fork detector sees it either way, and gossip hears that there is news.
 */
public final class Intake {
  private final String name;
  private final Witness witness;
  private final ForkDetector detector;
  private final Clock clock;
  private final Consumer<Log> onNews;

  public Intake(
      String name, Witness witness, ForkDetector detector, Clock clock, Consumer<Log> onNews) {
    this.name = name;
    this.witness = witness;
    this.detector = detector;
    this.clock = clock;
    this.onNews = onNews;
  }

  /** Asks for a cosignature. Call it on an event loop, to which the verdict comes back. */
  public Future<Verdict> offer(Head head, long oldSize, List<Hash> proof) {
    return Future.fromCompletionStage(witness.offer(head, oldSize, proof), Vertx.currentContext())
        .andThen(
            verdict -> {
              if (!(verdict.result() instanceof Verdict.Cosigned)) {
                detector
                    .refused(sighting(head), oldSize, proof)
                    .onComplete(taken -> onNews.accept(head.log()));
                return;
              }
              detector.cosigned(sighting(head));
              if (head.size() != oldSize) {
                onNews.accept(head.log());
              }
            });
  }

  /** Takes a head that is not up for cosigning, such as one that is older than ours. */
  public Future<Void> notice(Head head) {
    return detector.sighted(sighting(head)).andThen(taken -> onNews.accept(head.log()));
  }

  /** A log has answered a poll. */
  public void polled(Log log) {
    detector.polled(log);
  }

  private Sighting sighting(Head head) {
    return new Sighting(head, name, clock.instant());
  }
}
