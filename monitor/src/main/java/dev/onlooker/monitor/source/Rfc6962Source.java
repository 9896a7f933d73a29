package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.net.URLEncoder;
import java.util.List;
import java.util.Optional;

/** A Certificate Transparency log with the JSON API of RFC 6962, section 4. */
final class Rfc6962Source extends ProvingSource {
  private final Log log;
  private final LogEndpoint endpoint;

  Rfc6962Source(Log log, LogEndpoint endpoint) {
    this.log = log;
    this.endpoint = endpoint.acceptingJson();
  }

  @Override
  public Future<Head> head() {
    return endpoint.head("ct/v1/get-sth", "a signed tree head", LogEndpoint.json(this::open));
  }

  private Head open(JsonNode sth) throws MalformedException, BadSignatureException {
    var state =
        new TreeState(
            Text.size(sth.path("tree_size").asText(), "tree_size"),
            Hash.fromBase64(Json.string(sth, "sha256_root_hash"), "the root"));
    long timestamp = Text.size(sth.path("timestamp").asText(), "timestamp");
    Bytes signature = Bytes.fromBase64(Json.string(sth, "tree_head_signature"), "the signature");
    return log.openAsAnyKey(
        key -> CtSignatures.toNote(log.origin(), key, state, timestamp, signature));
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return proof("get-sth-consistency?first=" + size + "&second=" + larger.size(), "consistency");
  }

  @Override
  Future<List<Hash>> inclusionProof(long index, Head tree) {
    return proof(
        "get-entry-and-proof?leaf_index=" + index + "&tree_size=" + tree.size(), "audit_path");
  }

  @Override
  Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, Head tree) {
    return endpoint.get(
        "ct/v1/get-proof-by-hash?hash="
            + URLEncoder.encode(leaf.base64(), UTF_8)
            + "&tree_size="
            + tree.size(),
        "a proof",
        LogEndpoint.json(
            json ->
                Text.size(json.path("leaf_index").asText(), "leaf_index") == index
                    ? Optional.of(
                        hashes(json, "audit_path", text -> Hash.fromBase64(text, "a hash")))
                    : Optional.empty()));
  }

  private Future<List<Hash>> proof(String request, String key) {
    return endpoint.get(
        "ct/v1/" + request,
        "a proof",
        LogEndpoint.json(json -> hashes(json, key, text -> Hash.fromBase64(text, "a hash"))));
  }
}
