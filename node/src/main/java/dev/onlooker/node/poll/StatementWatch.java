package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.AgtpSource;
import dev.onlooker.node.config.Watched;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.time.Clock;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Asks an AGTP log, a few at each poll, to prove its watched statements under the head that we
 * cosigned. For use on one event loop.
 */
public final class StatementWatch {
  private static final int PER_POLL = 4;
  private static final int ERRORS_SHOWN = 5;

  private static final class Round {
    final Map<Watched, String> failing = new LinkedHashMap<>();
    long checked;
    boolean busy;
  }

  private final Intake intake;
  private final Warnings warnings;
  private final Clock clock;
  private final Map<String, Round> rounds = new HashMap<>();

  public StatementWatch(Intake intake, Warnings warnings, Clock clock) {
    this.intake = intake;
    this.warnings = warnings;
    this.clock = clock;
  }

  void polled(KnownLog log, Poll.Result result) {
    List<Watched> all = log.config().watch();
    if (all.isEmpty() || !(log.source().orElseThrow() instanceof AgtpSource source)) {
      return;
    }
    if (result.outcome() != Poll.Outcome.COSIGNED) {
      warnings.drop(Alert.Kind.STATEMENT_UNPROVABLE, log.origin());
      return;
    }
    Round round = rounds.computeIfAbsent(log.origin(), origin -> new Round());
    if (round.busy) {
      return;
    }
    round.busy = true;
    List<Watched> some =
        Stream.concat(
                round.failing.keySet().stream().limit(PER_POLL),
                LongStream.range(round.checked, round.checked + PER_POLL)
                    .mapToObj(i -> all.get((int) (i % all.size()))))
            .distinct()
            .toList();
    Future.join(
            some.stream()
                .map(
                    watched ->
                        prove(source, watched, result.head().orElseThrow())
                            .andThen(
                                proven -> {
                                  // One that fails again goes to the back, so that each gets its
                                  // turn.
                                  round.failing.remove(watched);
                                  if (proven.failed()) {
                                    round.failing.put(
                                        watched,
                                        watched.statement().hex()
                                            + ": "
                                            + proven.cause().getMessage());
                                  }
                                }))
                .toList())
        .onComplete(
            done -> {
              round.busy = false;
              round.checked += PER_POLL;
              if (round.equals(rounds.get(log.origin()))) {
                judge(log, round);
              }
            });
  }

  private void judge(KnownLog log, Round round) {
    if (!round.failing.isEmpty()) {
      warnings.seen(
          new Finding(
              Alert.Kind.STATEMENT_UNPROVABLE,
              log.origin(),
              "The log does not prove "
                  + round.failing.size()
                  + " of the statements that this node watches.",
              clock.instant(),
              round.failing.values().stream().limit(ERRORS_SHOWN).toList()),
          log.config().grace());
    } else if (round.checked >= log.config().watch().size()) {
      warnings.absent(Alert.Kind.STATEMENT_UNPROVABLE, log.origin(), log.config().grace());
    }
  }

  private Future<?> prove(AgtpSource source, Watched watched, Head ours) {
    return source
        .receipt(watched.statement())
        .compose(
            receipt -> {
              Hash leaf = leafOf(receipt, watched, ours.log());
              if (receipt.position() >= ours.size()) {
                throw new FetchException("its position is past the cosigned size " + ours.size());
              }
              return source
                  .inclusionProof(receipt.position(), ours)
                  .map(
                      proof -> {
                        if (!Proofs.verifyInclusion(
                            leaf, receipt.position(), ours.state(), proof)) {
                          throw new FetchException(
                              "the log's proof does not put it under the cosigned size "
                                  + ours.size());
                        }
                        return proof;
                      });
            });
  }

  private Hash leafOf(Receipt receipt, Watched watched, Log log) {
    try {
      Head head = Attested.open(log, receipt.head().toArray(), List.of()).head();
      // A receipt's head may be of another branch, like any other.
      intake.notice(head);
      return receipt.leafUnder(head.state(), watched.leaf());
    } catch (MalformedException | BadSignatureException e) {
      throw new FetchException(String.valueOf(e.getMessage()));
    }
  }

  void forget(String origin) {
    rounds.remove(origin);
    warnings.drop(Alert.Kind.STATEMENT_UNPROVABLE, origin);
  }
}
