package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Batch;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Readings;
import dev.onlooker.monitor.trail.Shape;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import java.util.List;
import java.util.Optional;

/**
 * Chio: signed receipts that are not chained, under checkpoints that are, and their inclusion
 * proofs.
 */
final class Chio implements TrailFormat {
  private final Walk walk;
  private final Chains<long[]> chains;
  private final Batch batch;
  private Optional<TreeState> lastBatch = Optional.empty();

  Chio(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(() -> new long[1]);
    this.batch = new Batch(walk);
  }

  static boolean recognises(JsonNode first) {
    return first.has("kernel_key")
        || first.path("body").has("batch_end_seq")
        || first.has("receipt_seq");
  }

  @Override
  public void take(ObjectNode value) {
    if (value.has("body")) {
      checkpoint(value);
    } else if (value.has("receipt_seq")) {
      proof(value);
    } else {
      receipt(value);
    }
  }

  private void receipt(ObjectNode receipt) {
    walk.record(receipt);
    if (receipt.has("action")) {
      ObjectNode action = Values.object(receipt, "action");
      requireHash(
          "parameter_hash is not the hash of the parameters",
          Values.hash(action, "parameter_hash"),
          action.path("parameters"));
    }
    ObjectNode signed = receipt.deepCopy().without(List.of("signature", "algorithm"));
    if (receipt.has("receipt_kind")) {
      // Newer receipts are named by their content, and the signature covers both.
      ObjectNode body = signed.without(List.of("id", "bbs_signature"));
      requireHash("id is not the hash of the receipt", Values.hash(receipt, "id"), body);
      signed = receipt.deepCopy().retain("id", "bbs_signature").set("body", body);
    }
    check(receipt, Values.text(receipt, "kernel_key"), signed).over(Canonical.JCS_RUST.of(signed));
    batch.add(Hash.leaf(Canonical.JCS_RUST.of(receipt)));
  }

  private Signatures.Check check(ObjectNode holder, String key, JsonNode signed) {
    return walk.signatures.in(holder, "signature").by(key).orOver(() -> Canonical.JCS.of(signed));
  }

  private static void requireHash(String rule, Hash claimed, JsonNode value) {
    new Readings<>(List.of(Canonical.JCS_RUST, Canonical.JCS))
        .require(rule, claimed.hex(), form -> form.sha256(value).hex());
  }

  private void checkpoint(ObjectNode checkpoint) {
    ObjectNode body = Values.object(checkpoint, "body");
    String link = Values.textOrEmpty(body, "previous_checkpoint_sha256");
    long number = Values.number(body, "checkpoint_seq");
    long start = Values.number(body, "batch_start_seq");
    var tree = new TreeState(Values.number(body, "tree_size"), Values.hash(body, "merkle_root"));
    check(checkpoint, Values.text(body, "kernel_key"), body)
        .asserting("checkpoint " + number + " from " + start, tree)
        .over(Canonical.JCS_RUST.of(body));
    Chains<long[]>.Chain chain =
        chains.link(
            "",
            "previous_checkpoint_sha256",
            link,
            link.isEmpty(),
            Canonical.JCS_RUST.sha256(body).hex());
    chain.count("checkpoint_seq", number, 1);
    if (chain.isLinked()) {
      Broken.requireEqual(
          "batch_start_seq does not follow the batch before", chain.state[0] + 1, start);
    }
    chain.state[0] = Values.number(body, "batch_end_seq");
    Broken.requireEqual(
        "tree_size is not the length of the batch", chain.state[0] - start + 1, tree.size());
    batch.requireRoot("merkle_root", Shape.RFC6962, tree.size(), tree.root());
    lastBatch = Optional.of(tree);
  }

  private void proof(ObjectNode proof) {
    long index = Values.number(proof, "leaf_index");
    Optional<Hash> leaf = batch.covered(index);
    if (leaf.isEmpty() || lastBatch.isEmpty()) {
      walk.caveat("An inclusion proof that does not follow its receipt's batch and checkpoint.");
      return;
    }
    List<Hash> path =
        proof
            .path("proof")
            .path("audit_path")
            .valueStream()
            .map(hash -> Values.hash(hash.asText(), "a hash in audit_path"))
            .toList();
    if (!Values.hash(proof, "merkle_root").equals(lastBatch.get().root())
        || !Proofs.verifyInclusion(leaf.get(), index, lastBatch.get(), path)) {
      throw new Broken("the proof does not lead to the root of the checkpoint before it");
    }
  }

  @Override
  public void end() {
    if (batch.hasUncovered()) {
      walk.caveat(
          "The order and completeness of receipts that no checkpoint covers: receipts are not"
              + " chained.");
    }
  }
}
