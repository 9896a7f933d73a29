package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Clock;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** Where logs ask for cosignatures: C2SP tlog-witness, and its twin for AGTP. */
public final class PushRoutes implements Routes {
  private enum Outcome {
    COSIGNED(200),
    MALFORMED(400),
    BAD_SIGNATURE(403),
    UNKNOWN_LOG(404),
    WRONG_OLD_SIZE(409),
    TOO_LARGE(413),
    INCONSISTENT(422),
    BUSY(429),
    FAILED(503);

    private final int status;

    Outcome(int status) {
      this.status = status;
    }

    static Outcome of(int status) {
      for (Outcome outcome : values()) {
        if (outcome.status == status) {
          return outcome;
        }
      }
      return status < 500 ? MALFORMED : FAILED;
    }
  }

  private interface Opening {
    Head head() throws MalformedException, BadSignatureException;
  }

  private interface Push {
    Future<Verdict> offer(byte[] body) throws MalformedException;
  }

  private final KnownLogs logs;
  private final Intake intake;
  private final int waitingRequests;
  private final Clock clock;
  private final PushQuota quota;
  private final Metrics.LogOutcomes<Outcome> outcomes;

  public PushRoutes(
      KnownLogs logs, Intake intake, int waitingRequests, Clock clock, Metrics metrics) {
    this.waitingRequests = waitingRequests;
    this.clock = clock;
    this.quota = new PushQuota(clock);
    this.logs = logs;
    this.intake = intake;
    this.outcomes =
        metrics.logOutcomes("onlooker.pushes", "Requests for a cosignature", Outcome.class);
  }

  @Override
  public void addTo(Router router) {
    var admission = new VerificationQueue(waitingRequests);
    router
        .post("/add-checkpoint")
        .handler(
            call ->
                handle(
                    call, body -> addCheckpoint(call, body, admission), PushRoutes::answerInText));
    router
        .post("/v1/logs/:log/sth")
        .handler(
            call -> handle(call, body -> addSth(call, body, admission), PushRoutes::answerInCbor));
  }

  private Future<Verdict> addCheckpoint(
      RoutingContext call, byte[] body, VerificationQueue admission) throws MalformedException {
    AddCheckpoint request = AddCheckpoint.parse(body);
    KnownLog known = logOf(request.checkpoint(), logs);
    Opening opening =
        signedBy(
            call,
            known,
            () -> known.log().open(request.checkpoint()),
            () -> unknown(known.origin()));
    return admission.inTurn(
        call,
        known.origin(),
        body.length,
        () -> offer(known, opening.head(), request.oldSize(), request.proof()));
  }

  private Future<Verdict> addSth(RoutingContext call, byte[] body, VerificationQueue admission)
      throws MalformedException {
    SthRequest request = SthRequest.parse(body);
    KnownLog known = LogRoutes.pushing(call, logs);
    Opening opening =
        signedBy(call, known, () -> known.log().open(request.sth().toArray()), LogRoutes::unknown);
    return admission.inTurn(
        call,
        known.origin(),
        body.length,
        () -> offer(known, opening.head(), request.oldSize(), request.proof()));
  }

  private Future<Verdict> offer(KnownLog known, Head head, long oldSize, List<Hash> proof) {
    if (!quota.allows(known, head.size())) {
      intake.turnedAway(head, oldSize, proof);
      throw new HttpRefusal(
          429,
          "the log has had the "
              + known.config().listing().pushesPerDay()
              + " cosignatures a day that its list gives as qpd");
    }
    return intake
        .offer(known, head, oldSize, proof)
        .onSuccess(
            verdict -> {
              if (verdict instanceof Verdict.Cosigned) {
                quota.cosigned(known, head.size());
              }
            });
  }

  /** A private log may push. Until its signature verifies, it is as unknown as any other. */
  private Opening signedBy(
      RoutingContext call, KnownLog known, Opening opening, Supplier<HttpRefusal> unknown) {
    Observer.setPrivate(call, known.config().isPrivate());
    return () -> {
      try {
        return known.requireCurrent(opening.head(), clock.instant());
      } catch (MalformedException | BadSignatureException e) {
        if (known.config().isPrivate()) {
          Observer.setPrivate(call, false);
          throw unknown.get();
        }
        throw e;
      }
    };
  }

  /** Never a trail: its keys are witnesses', and no other witness may move our head. */
  static KnownLog logOf(Note checkpoint, KnownLogs logs) throws MalformedException {
    String origin = Checkpoint.parse(checkpoint).origin();
    return logs.withOrigin(origin)
        .filter(log -> !log.log().observed())
        .orElseThrow(() -> unknown(origin));
  }

  private static HttpRefusal unknown(String origin) {
    return new HttpRefusal(404, "this witness does not cosign the log " + Text.quote(origin));
  }

  static KnownLog enabled(String origin, KnownLogs logs) {
    return logs.withOrigin(origin).orElseThrow(() -> unknown(origin));
  }

  private void handle(RoutingContext call, Push push, BiConsumer<RoutingContext, Verdict> answer) {
    RequestBodies.read(call)
        .compose(
            body -> {
              try {
                return push.offer(body);
              } catch (MalformedException e) {
                return Future.failedFuture(e);
              }
            })
        .andThen(
            verdict -> {
              if (verdict.succeeded()) {
                answer.accept(call, verdict.result());
              }
            })
        .onComplete(
            verdict ->
                outcomes.count(
                    verdict instanceof Verdict.Cosigned ? Outcome.COSIGNED : Outcome.WRONG_OLD_SIZE,
                    Observer.isPrivate(call)),
            failure -> {
              HttpRefusal refusal = Responses.refusalFor(failure);
              outcomes.count(Outcome.of(refusal.status), Observer.isPrivate(call));
              call.fail(refusal);
            });
  }

  private static void answerInText(RoutingContext call, Verdict verdict) {
    if (verdict instanceof Verdict.Cosigned cosigned) {
      Responses.send(call, 200, Responses.TEXT, cosigned.head().joinedCosignatures());
    } else {
      answerRefused(call, verdict);
    }
  }

  private static void answerInCbor(RoutingContext call, Verdict verdict) {
    if (verdict instanceof Verdict.Cosigned cosigned) {
      Responses.send(call, 200, Responses.CBOR, cosigned.head().published());
    } else if (verdict instanceof Verdict.WrongOldSize wrong) {
      Responses.problem(
          call,
          Responses.problem(409, "the old size is not the size last cosigned")
              .put("size", wrong.storedSize()));
    } else {
      answerRefused(call, verdict);
    }
  }

  private static void answerRefused(RoutingContext call, Verdict verdict) {
    if (verdict instanceof Verdict.WrongOldSize wrong) {
      Responses.send(call, 409, "text/x.tlog.size", (wrong.storedSize() + "\n").getBytes(UTF_8));
    } else if (verdict instanceof Verdict.Held held) {
      throw new HttpRefusal(503, "this witness is not cosigning: " + held.reason());
    } else if (verdict instanceof Verdict.Conflict conflict) {
      throw new HttpRefusal(
          422,
          "at size " + conflict.stored().size() + " the root must be " + conflict.stored().root());
    } else if (verdict instanceof Verdict.BadProof bad) {
      throw new HttpRefusal(
          422, "the consistency proof from size " + bad.stored().size() + " does not verify");
    } else {
      throw new HttpRefusal(400, "the old size is larger than the head's size");
    }
  }
}
