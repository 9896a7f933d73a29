package dev.onlooker.monitor.source;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.core.Future;
import java.util.List;

/** An AGTP log (draft-hood-agtp-log, section 8). */
final class AgtpSource extends ProvingSource {
  private final Log log;
  private final Endpoint endpoint;

  AgtpSource(Log log, Endpoint endpoint) {
    this.log = log;
    this.endpoint = endpoint;
  }

  @Override
  public Future<Head> head() {
    return endpoint.head("sth", "an AGTP head", log::open);
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return proof("consistency?first-tree-size=" + size + "&second-tree-size=" + larger.size());
  }

  @Override
  Future<List<Hash>> inclusionProof(long index, Head tree) {
    return proof("inclusion?leaf-index=" + index + "&tree-size=" + tree.size());
  }

  private Future<List<Hash>> proof(String request) {
    return endpoint.get("proofs/" + request, "a proof", AgtpProofs::decode);
  }
}
