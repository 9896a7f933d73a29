package dev.onlooker.monitor.source;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import io.vertx.core.Future;
import java.util.List;
import java.util.Optional;

/** An AGTP log (draft-hood-agtp-log, section 8), which serves its own proofs. */
record AgtpSource(Log log, Endpoint endpoint) implements LogSource {
  @Override
  public Future<Head> head() {
    return endpoint.get("sth", "an AGTP head", log::open);
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return proof("consistency?first-tree-size=" + size + "&second-tree-size=" + larger.size());
  }

  @Override
  public Future<Prefix> prefix(long size, Head larger) {
    return consistencyProof(size, larger)
        .compose(
            proof ->
                prefixRoot(size, larger, proof)
                    .map(
                        root -> new Prefix(root.orElseThrow(() -> badProof(size, larger)), proof)));
  }

  private Future<Optional<Hash>> prefixRoot(long size, Head larger, List<Hash> consistency) {
    if (!Proofs.omitsPrefixRoot(size)) {
      return Future.succeededFuture(Proofs.prefixRoot(size, larger.state(), consistency));
    }
    return proof("inclusion?leaf-index=" + size + "&tree-size=" + larger.size())
        .map(inclusion -> Proofs.prefixRootInInclusion(size, larger.size(), inclusion));
  }

  private Future<List<Hash>> proof(String request) {
    return endpoint.get("proofs/" + request, "a proof", AgtpProofs::decode);
  }

  private static FetchException badProof(long size, Head larger) {
    return new FetchException(
        "the log's proof from size " + size + " to " + larger.size() + " does not verify");
  }
}
