package dev.onlooker.node.http;

import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.SignSubtree;
import dev.onlooker.witness.SubtreeVerdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.stream.Collectors;

/** C2SP tlog-witness's {@code sign-subtree}. */
public record SubtreeRoutes(KnownLogs logs, Witness witness, Cosigner cosigner, int waitingRequests)
    implements Routes {
  @Override
  public void addTo(Router router) {
    var admission = new VerificationQueue(waitingRequests);
    router
        .post("/sign-subtree")
        .handler(
            call ->
                RequestBodies.read(call)
                    .compose(body -> admit(call, body, admission))
                    .onComplete(lines -> Responses.text(call, 200, lines), call::fail));
  }

  private Future<String> admit(RoutingContext call, byte[] body, VerificationQueue admission) {
    if (!cosigner.signsSubtrees()) {
      throw new HttpRefusal(
          404, "this witness does not cosign with ml-dsa-44, which subtrees need");
    }
    try {
      SignSubtree request = SignSubtree.parse(body);
      String origin = PushRoutes.logOf(request.checkpoint(), logs).origin();
      return admission.inTurn(
          call,
          origin,
          body.length,
          () ->
              Future.fromCompletionStage(witness.offer(request), Vertx.currentContext())
                  .map(SubtreeRoutes::linesOf));
    } catch (MalformedException e) {
      return Future.failedFuture(e);
    }
  }

  private static String linesOf(SubtreeVerdict verdict) {
    if (verdict instanceof SubtreeVerdict.Cosigned cosigned && !cosigned.lines().isEmpty()) {
      return cosigned.lines().stream().map(SignatureLine::toString).collect(Collectors.joining());
    }
    if (verdict instanceof SubtreeVerdict.Held held) {
      throw new HttpRefusal(503, "this witness is not cosigning: " + held.reason());
    }
    if (verdict instanceof SubtreeVerdict.TooOld old) {
      throw new HttpRefusal(
          409,
          "this witness no longer has what links that checkpoint to its head; ask with the one of"
              + " size "
              + old.storedSize());
    }
    throw new HttpRefusal(422, "the subtree's consistency proof does not verify");
  }
}
