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
import java.util.List;
import java.util.stream.Collectors;

/** C2SP tlog-witness's {@code sign-subtree}. */
public record SubtreeRoutes(KnownLogs logs, Witness witness, Cosigner cosigner) implements Routes {
  @Override
  public void addTo(Router router) {
    router
        .post("/sign-subtree")
        .handler(
            call ->
                Bodies.read(call)
                    .compose(this::sign)
                    .onComplete(lines -> Answers.text(call, 200, lines), call::fail));
  }

  private Future<String> sign(byte[] body) {
    if (!cosigner.signsSubtrees()) {
      throw new Refusal(404, "this witness does not cosign with ml-dsa-44, which subtrees need");
    }
    try {
      SignSubtree request = SignSubtree.parse(body);
      PushRoutes.logOf(request.checkpoint(), logs);
      List<SignatureLine> lines = witness.signSubtree(request);
      if (lines.isEmpty()) {
        throw new Refusal(422, "the subtree's consistency proof does not verify");
      }
      return Future.succeededFuture(
          lines.stream().map(SignatureLine::toString).collect(Collectors.joining()));
    } catch (MalformedException | BadSignatureException e) {
      return Future.failedFuture(e);
    }
  }
}
