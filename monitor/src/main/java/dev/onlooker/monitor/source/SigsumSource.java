package dev.onlooker.monitor.source;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A Sigsum log. It signs a checkpoint's text, but serves the fields as lines of {@code key=hex}.
 */
final class SigsumSource extends ProvingSource {
  private final Log log;
  private final LogEndpoint endpoint;

  SigsumSource(Log log, LogEndpoint endpoint) {
    this.log = log;
    this.endpoint = endpoint;
  }

  @Override
  public Future<Head> head() {
    return endpoint.head("get-tree-head", "a tree head", this::open);
  }

  private Head open(byte[] body) throws MalformedException, BadSignatureException {
    var state = new TreeState(Text.size(one(body, "size"), "size"), hash(one(body, "root_hash")));
    Bytes signature = Bytes.fromHex(one(body, "signature"), "the signature");
    return log.openAsAnyKey(
        key -> {
          String name = key.name().orElse(log.origin());
          return new Note(
              new Checkpoint(log.origin(), state).text(),
              List.of(new SignatureLine(name, key.idUnder(name), signature)));
        });
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return proof("get-consistency-proof/" + size + "/" + larger.size());
  }

  /** Sigsum finds a leaf by its hash, so the leaf itself comes first. */
  @Override
  Future<List<Hash>> inclusionProof(long index, Head tree) {
    return endpoint
        .get(
            "get-leaves/" + index + "/" + (index + 1),
            "a leaf",
            body ->
                Hash.leaf(Bytes.fromHex(one(body, "leaf").replace(" ", ""), "the leaf").toArray()))
        .compose(leaf -> proof("get-inclusion-proof/" + tree.size() + "/" + leaf.hex()));
  }

  @Override
  Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, Head tree) {
    return endpoint.get(
        "get-inclusion-proof/" + tree.size() + "/" + leaf.hex(),
        "a proof",
        body ->
            Text.size(one(body, "leaf_index"), "leaf_index") == index
                ? Optional.of(nodes(body))
                : Optional.empty());
  }

  private Future<List<Hash>> proof(String path) {
    return endpoint.get(path, "a proof", SigsumSource::nodes);
  }

  private static List<Hash> nodes(byte[] body) throws MalformedException {
    var proof = new ArrayList<Hash>();
    for (String hex : all(body, "node_hash")) {
      proof.add(hash(hex));
    }
    return proof;
  }

  private static Hash hash(String hex) throws MalformedException {
    return Hash.of(Bytes.fromHex(hex, "a hash"), "a hash");
  }

  private static String one(byte[] body, String key) throws MalformedException {
    return all(body, key).get(0);
  }

  private static List<String> all(byte[] body, String key) throws MalformedException {
    List<String> values =
        Text.utf8(body, "it")
            .lines()
            .filter(line -> line.startsWith(key + "="))
            .map(line -> line.substring(key.length() + 1))
            .toList();
    if (values.isEmpty()) {
      throw new MalformedException("it has no line \"" + key + "=\"");
    }
    return values;
  }
}
