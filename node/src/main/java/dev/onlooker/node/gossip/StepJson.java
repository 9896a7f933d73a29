package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Optional;

/** What makes a gossiped head a step: the tree that it grew from, and the proof. Unverified. */
record StepJson(TreeState older, List<Hash> proof) {
  static Optional<StepJson> of(Prefixes known) {
    return Optional.of(new StepJson(known.older(), known.proof()))
        .filter(step -> !step.proof.isEmpty());
  }

  /** The size is text, since not every reader of JSON has 63 bits. */
  void addTo(ObjectNode item) {
    item.put("oldSize", Long.toString(older.size()))
        .put("oldRoot", older.root().base64())
        .put("proof", Bytes.of(Hash.join(proof)).base64());
  }

  /** Empty if it is absent or malformed, since the head counts without it. */
  static Optional<StepJson> in(JsonNode item) {
    if (!item.has("proof")) {
      return Optional.empty();
    }
    try {
      Bytes proof = Bytes.fromBase64(Json.string(item, "proof"), "proof");
      var older =
          new TreeState(
              Text.size(item.path("oldSize").asText(), "oldSize"),
              Hash.fromBase64(Json.string(item, "oldRoot"), "oldRoot"));
      return proof.length() > (Limits.PROOF_LINES + 1) * Hash.LENGTH
          ? Optional.empty()
          : Optional.of(new StepJson(older, Hash.split(proof.toArray())));
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }
}
