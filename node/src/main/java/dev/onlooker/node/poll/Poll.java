package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.telemetry.Tracing;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One poll of one log: fetch its head, fetch the proof from ours, and ask for a cosignature. */
public record Poll(HeadStore store, Intake intake, Clock clock, Tracing tracing) {
  private static final Logger LOG = LoggerFactory.getLogger(Poll.class);

  /**
   * A witness whose store is behind asks for a proof for each debt, and then for the first again.
   */
  private static final int MAX_OFFERS = Standing.Debt.MOST_FOR_A_LOG + 2;

  /** How a poll ended. */
  enum Outcome {
    COSIGNED,
    /** The log showed an older head than ours, as a cache may, or a push got there first. */
    BEHIND,
    /** The witness is not cosigning this log for now. */
    HELD,
    FAILED
  }

  /**
   * What a poll found.
   *
   * @param head what the log showed, if it got that far
   * @param cosigned what we had cosigned by then
   */
  record Result(
      Outcome outcome, Optional<Head> head, TreeState cosigned, Optional<Throwable> failure) {
    static Result failed(Optional<Head> head, TreeState ours, Throwable failure) {
      return new Result(Outcome.FAILED, head, ours, Optional.of(failure));
    }

    Optional<FetchException> theLogsFault() {
      return failure.filter(FetchException.class::isInstance).map(FetchException.class::cast);
    }
  }

  /** Never fails. */
  Future<Result> run(KnownLog log) {
    Tracing.Span span = tracing.task("poll");
    return attempt(log)
        .onSuccess(
            result ->
                span.end(
                    result.outcome == Outcome.FAILED,
                    () ->
                        Map.of(
                            "onlooker.origin",
                            log.origin(),
                            "onlooker.outcome",
                            Alert.nameOf(result.outcome),
                            "onlooker.size",
                            result.head.map(Head::size).orElse(0L))));
  }

  private Future<Result> attempt(KnownLog log) {
    return Future.succeededFuture()
        .compose(none -> log.fetchHead(clock))
        .compose(
            head ->
                Future.fromCompletionStage(store.state(head.origin()), Vertx.currentContext())
                    .compose(
                        ours ->
                            advance(log, head, ours.size(), MAX_OFFERS)
                                .map(
                                    outcome ->
                                        new Result(
                                            outcome, Optional.of(head), ours, Optional.empty()))
                                .otherwise(
                                    failure -> Result.failed(Optional.of(head), ours, failure)))
                    .andThen(done -> intake.polled(head.log())))
        .recover(failure -> withoutHead(log, failure));
  }

  /** A final head can be checked against ours even when the log has gone. */
  private Future<Result> withoutHead(KnownLog log, Throwable failure) {
    Future<TreeState> ours =
        log.config().listing().finalHeads().isEmpty()
            ? Future.succeededFuture(TreeState.EMPTY)
            : Future.fromCompletionStage(store.state(log.origin()), Vertx.currentContext());
    return ours.otherwise(TreeState.EMPTY)
        .map(state -> Result.failed(Optional.empty(), state, failure));
  }

  private Future<Outcome> advance(KnownLog log, Head head, long from, int offersLeft) {
    if (head.size() < from || offersLeft == 0) {
      return intake.notice(head).map(Outcome.BEHIND);
    }
    // The empty tree needs no proof, and logs answer a request for one with an error.
    Future<List<Hash>> proof =
        from == 0 || from == head.size()
            ? Future.succeededFuture(List.of())
            : log.source()
                .orElseThrow()
                .consistencyProof(from, head)
                .onFailure(noProof -> intake.notice(head));
    return proof
        .compose(hashes -> intake.offerPolled(log, head, from, hashes))
        .compose(
            verdict ->
                verdict instanceof Verdict.WrongOldSize wrong
                    ? advance(log, head, wrong.storedSize(), offersLeft - 1)
                    : Future.succeededFuture(outcome(verdict, from, head)));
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
      return Outcome.HELD;
    }
    if (ours == 0 && head.size() > 0) {
      LOG.info("{}: cosigned size {}, trusted on first use", head.origin(), head.size());
    }
    return Outcome.COSIGNED;
  }
}
