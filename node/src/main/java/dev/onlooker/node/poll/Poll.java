package dev.onlooker.node.poll;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One poll of one log: fetch its head, fetch the proof from ours, and ask for a cosignature. */
public final class Poll {
  private static final Logger LOG = LoggerFactory.getLogger(Poll.class);

  /** How a poll ended. */
  enum Outcome {
    COSIGNED,
    /** The log showed an older head than ours, as a cache may, or a push got there first. */
    BEHIND,
    FAILED
  }

  private final HeadStore store;
  private final Intake intake;
  private final Clock clock;

  public Poll(HeadStore store, Intake intake, Clock clock) {
    this.clock = clock;
    this.store = store;
    this.intake = intake;
  }

  Future<Outcome> run(KnownLog log) {
    LogSource source = log.source().orElseThrow();
    return log.fetchHead(clock)
        .compose(
            head ->
                Future.fromCompletionStage(store.state(head.origin()), Vertx.currentContext())
                    .compose(ours -> advance(source, ours.size(), head))
                    .andThen(done -> intake.polled(head.log())));
  }

  private Future<Outcome> advance(LogSource source, long ours, Head head) {
    if (head.size() < ours) {
      return intake.notice(head).map(Outcome.BEHIND);
    }
    // The empty tree needs no proof, and logs answer a request for one with an error.
    Future<List<Hash>> proof =
        ours == 0 || ours == head.size()
            ? Future.succeededFuture(List.of())
            : source.consistencyProof(ours, head).onFailure(noProof -> intake.notice(head));
    return proof
        .compose(hashes -> intake.offer(head, ours, hashes))
        .map(verdict -> outcome(verdict, ours, head));
  }

  private static Outcome outcome(Verdict verdict, long ours, Head head) {
    if (verdict instanceof Verdict.Conflict) {
      throw new FetchException(
          "its head of size " + head.size() + " has another root than the one cosigned");
    }
    if (verdict instanceof Verdict.BadProof) {
      throw new FetchException(
          "its proof does not link the cosigned size " + ours + " to size " + head.size());
    }
    if (!(verdict instanceof Verdict.Cosigned)) {
      return Outcome.BEHIND;
    }
    if (ours == 0 && head.size() > 0) {
      LOG.info("{}: cosigned size {}, trusted on first use", head.origin(), head.size());
    }
    return Outcome.COSIGNED;
  }
}
