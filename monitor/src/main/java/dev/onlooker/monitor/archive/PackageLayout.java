package dev.onlooker.monitor.archive;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.List;

/**
 * The names and shapes that a package's writer and its verifier share. docs/reference/packages.md
 * has the format.
 */
final class PackageLayout {
  static final String FORMAT = "onlooker-package/1";
  static final String TRAIL = "trail";
  static final String MANIFEST = "manifest.json";
  static final String TIME_STAMP = "manifest.tsr";
  static final String HEADS = "heads.jsonl";
  static final String ALERTS = "alerts.jsonl";

  private PackageLayout() {}

  static String evidenceOf(String alertId) {
    return "evidence/" + alertId + ".json";
  }

  static ObjectNode withProof(ObjectNode json, List<Hash> proof) {
    ArrayNode hashes = json.putArray("proof");
    proof.forEach(hash -> hashes.add(hash.base64()));
    return json;
  }

  static List<Hash> proofIn(JsonNode json) throws MalformedException {
    var proof = new ArrayList<Hash>();
    for (JsonNode hash : Json.array(json, "proof")) {
      proof.add(Hash.fromBase64(hash.asText(), "a hash in its proof"));
    }
    return proof;
  }

  static long number(JsonNode json, String key) throws MalformedException {
    return Text.size(json.path(key).asText(), '"' + key + '"');
  }
}
