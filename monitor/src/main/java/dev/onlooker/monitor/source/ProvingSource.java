package dev.onlooker.monitor.source;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A log that serves its own proofs. */
abstract class ProvingSource implements LogSource {
  /** The inclusion proof of the leaf at {@code index}, from a log that can find one by index. */
  Future<List<Hash>> inclusionProof(long index, Head tree) {
    return Future.failedFuture(new FetchException("the log serves no inclusion proof by index"));
  }

  /** The inclusion proof of a leaf, if the log has it at {@code index} and can find it by hash. */
  Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, Head tree) {
    return Future.succeededFuture(Optional.empty());
  }

  @Override
  public final Future<Prefix> prefix(TreeState smaller, Head larger) {
    return consistencyProof(smaller.size(), larger)
        .compose(
            proof ->
                Proofs.verifyConsistency(smaller, larger.state(), proof)
                    ? Future.succeededFuture(new Prefix(smaller.root(), proof))
                    : prefixRoot(smaller.size(), larger, proof)
                        .map(root -> new Prefix(root, proof)));
  }

  private Future<Hash> prefixRoot(long size, Head larger, List<Hash> proof) {
    Function<Optional<Hash>, Hash> checked =
        root ->
            root.filter(
                    found ->
                        Proofs.verifyConsistency(new TreeState(size, found), larger.state(), proof))
                .orElseThrow(
                    () ->
                        new FetchException(
                            "the log's proof from size "
                                + size
                                + " to "
                                + larger.size()
                                + " does not verify"));
    if (!Proofs.omitsPrefixRoot(size)) {
      return Future.succeededFuture(Proofs.prefixRoot(size, larger.state(), proof)).map(checked);
    }
    return inclusionProof(size, larger)
        .map(path -> checked.apply(Proofs.prefixRootInInclusion(size, larger.size(), path)))
        .recover(
            failure ->
                Proofs.revealingNeighbour(size, larger.size())
                    .map(
                        from ->
                            consistencyProof(from, larger)
                                .map(
                                    near ->
                                        checked.apply(
                                            Proofs.prefixRootInNeighbour(
                                                size, larger.size(), near))))
                    .orElseGet(() -> Future.failedFuture(failure)));
  }

  static List<Hash> hashes(JsonNode json, String key, LogEndpoint.Parser<String, Hash> parser)
      throws MalformedException, BadSignatureException {
    var hashes = new ArrayList<Hash>();
    for (JsonNode item : Json.array(json, key)) {
      hashes.add(parser.parse(item.asText()));
    }
    return hashes;
  }
}
