package dev.onlooker.node.logs;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.IncomingStep;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.monitor.fork.Step;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Offers each pushed or polled head to the witness, and passes the outcome on. The witness decides
 * whether to cosign it, the fork detector sees it either way, and gossip hears that there is news.
 *
 * @param onCosigned hears of each cosignature once it is on disk
 */
public record Intake(
    String name,
    Witness witness,
    ForkDetector detector,
    Clock clock,
    BiConsumer<KnownLog, Attested> onCosigned,
    Consumer<String> onNews,
    Optional<SigningHealth> signing) {
  public Intake(
      String name,
      Witness witness,
      ForkDetector detector,
      Clock clock,
      BiConsumer<KnownLog, Attested> onCosigned,
      Consumer<String> onNews) {
    this(name, witness, detector, clock, onCosigned, onNews, Optional.empty());
  }

  /** Asks for a cosignature. Call it on an event loop, to which the verdict comes back. */
  public Future<Verdict> offer(KnownLog log, Head head, long oldSize, List<Hash> proof) {
    return offer(log, head, oldSize, proof, false);
  }

  /** The same for a head that this node fetched itself. */
  public Future<Verdict> offerPolled(KnownLog log, Head head, long oldSize, List<Hash> proof) {
    // Held at a slow start, it would not be offered again for a whole interval.
    return Future.fromCompletionStage(witness.recovery().started(), Vertx.currentContext())
        .compose(asked -> offer(log, head, oldSize, proof, true));
  }

  private Future<Verdict> offer(
      KnownLog log, Head head, long oldSize, List<Hash> proof, boolean polled) {
    return Future.fromCompletionStage(witness.offer(head, oldSize, proof), Vertx.currentContext())
        .onFailure(
            failure -> {
              if (!(Failures.unwrap(failure) instanceof SigningException keyIsAway)) {
                return;
              }
              signing.ifPresent(health -> health.failed(keyIsAway));
              if (!head.log().observed()) {
                var unused =
                    detector.heardUnlessBusy(
                        head.log(),
                        arrival(head, polled ? IncomingStep.POLLS : IncomingStep.PUSHES),
                        oldSize,
                        proof);
              }
            })
        .compose(
            verdict -> {
              if (verdict instanceof Verdict.Cosigned cosigned) {
                detector.cosigned(
                    head.log(),
                    () -> Step.of(cosigned.attested(), name, clock.instant()),
                    oldSize,
                    proof);
                signing.ifPresent(SigningHealth::worked);
                onCosigned.accept(log, cosigned.attested());
                onNews.accept(head.origin());
              } else if (!head.log().observed()) {
                return refused(verdict, head, oldSize, proof, polled).map(verdict);
              }
              return Future.succeededFuture(verdict);
            });
  }

  /**
   * A log may never again show a head whose proof failed, so that is on disk before the answer. Any
   * other refusal is a usual step of the protocol, and waits for nothing.
   */
  private Future<?> refused(
      Verdict verdict, Head head, long oldSize, List<Hash> proof, boolean polled) {
    boolean failed = verdict instanceof Verdict.BadProof || verdict instanceof Verdict.Conflict;
    if (verdict.equals(new Verdict.BadProof(head.state()))) {
      // It is our own head, so it is nothing new whatever came with it.
      return Future.succeededFuture();
    }
    IncomingStep arrival =
        arrival(
            head,
            polled
                ? IncomingStep.POLLS
                : failed ? IncomingStep.FAILED_PUSHES : IncomingStep.PUSHES);
    if (!failed) {
      var unused = detector.heardUnlessBusy(head.log(), arrival, oldSize, proof);
      return Future.succeededFuture();
    }
    if (polled) {
      return Future.fromCompletionStage(
              detector.heard(head.log(), arrival, oldSize, proof), Vertx.currentContext())
          .otherwiseEmpty();
    }
    return Future.fromCompletionStage(
        detector.heardUnlessBusy(head.log(), arrival, oldSize, proof), Vertx.currentContext());
  }

  /** Takes a pushed head that is not offered to the witness, since it may still prove a fork. */
  public void turnedAway(Head head, long oldSize, List<Hash> proof) {
    var unused =
        detector.heardUnlessBusy(head.log(), arrival(head, IncomingStep.PUSHES), oldSize, proof);
  }

  /** Takes a polled head that is not up for cosigning, such as one that is older than ours. */
  public Future<Boolean> notice(Head head) {
    return head.log().observed()
        ? Future.succeededFuture(false)
        : Future.fromCompletionStage(
                detector.heard(head.log(), List.of(arrival(head, IncomingStep.POLLS))))
            .map(ForkDetector.Taken::isNews);
  }

  /** A log has answered a poll. */
  public void polled(Log log) {
    detector.polled(log);
  }

  private IncomingStep arrival(Head head, String channel) {
    return new IncomingStep(Step.of(new Sighting(head, name, clock.instant())), channel);
  }
}
