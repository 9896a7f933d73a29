package dev.onlooker.monitor.source;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.Receipt;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.net.URI;
import java.util.List;

/** An AGTP log (draft-hood-agtp-log, section 8). */
public final class AgtpSource extends ProvingSource {
  private final Log log;
  private final LogEndpoint endpoint;

  AgtpSource(Log log, LogEndpoint endpoint) {
    this.log = log;
    this.endpoint = endpoint;
  }

  public static AgtpSource at(URI url, Log log, Fetcher fetcher) {
    return new AgtpSource(log, new LogEndpoint(fetcher, url));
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
  public Future<List<Hash>> inclusionProof(long index, Head tree) {
    return proof("inclusion?leaf-index=" + index + "&tree-size=" + tree.size());
  }

  /** The log's receipt for the statement with this hash. */
  public Future<Receipt> receipt(Hash statement) {
    return endpoint.get(
        "receipts/" + statement.hex(),
        "a receipt",
        body -> {
          Receipt receipt = Receipt.open(body, log.publicKeys());
          if (!receipt.statementHash().equals(statement)) {
            throw new MalformedException("it is for another statement");
          }
          return receipt;
        });
  }

  private Future<List<Hash>> proof(String request) {
    return endpoint.get("proofs/" + request, "a proof", AgtpProofs::decode);
  }
}
