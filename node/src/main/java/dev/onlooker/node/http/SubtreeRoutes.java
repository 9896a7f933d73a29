package dev.onlooker.node.http;

import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.SignSubtree;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.stream.Collectors;

/** C2SP tlog-witness's {@code sign-subtree}. */
public record SubtreeRoutes(KnownLogs logs, Witness witness, Cosigner cosigner, int waitingRequests)
    implements Routes {
  @Override
  public void addTo(Router router) {
    var admission = new Admission(waitingRequests);
    router
        .post("/sign-subtree")
        .handler(
            call ->
                Bodies.read(call)
                    .compose(body -> admit(call, body, admission))
                    .onComplete(lines -> Answers.text(call, 200, lines), call::fail));
  }

  private Future<String> admit(RoutingContext call, byte[] body, Admission admission) {
    if (!cosigner.signsSubtrees()) {
      throw new Refusal(404, "this witness does not cosign with ml-dsa-44, which subtrees need");
    }
    try {
      SignSubtree request = SignSubtree.parse(body);
      String origin = PushRoutes.logOf(request.checkpoint(), logs).origin();
      return admission.inTurn(
          call, origin, body.length, () -> Future.succeededFuture(sign(request)));
    } catch (MalformedException e) {
      return Future.failedFuture(e);
    }
  }

  private String sign(SignSubtree request) throws MalformedException, BadSignatureException {
    List<SignatureLine> lines = witness.signSubtree(request);
    if (lines.isEmpty()) {
      throw new Refusal(422, "the subtree's consistency proof does not verify");
    }
    return lines.stream().map(SignatureLine::toString).collect(Collectors.joining());
  }
}
