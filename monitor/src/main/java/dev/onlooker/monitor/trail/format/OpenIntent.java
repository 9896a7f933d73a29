package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Batch;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Shape;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * OpenIntent RFC-0019: a chain for each intent, signed events, signed checkpoints and their proofs.
 */
final class OpenIntent implements TrailFormat {
  private static final int MAX_HELD = 100_000;

  private final Walk walk;
  private final Chains<Object> chains;
  private final Map<String, Batch> batches = new HashMap<>();
  private final Map<String, Long> checkpointed = new HashMap<>();

  /** Events that may turn out to be newest first, as the API lists them. */
  private final List<ObjectNode> held = new ArrayList<>();

  OpenIntent(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  static boolean recognises(JsonNode first) {
    return Values.hasAll(first, "intent_id", "event_type")
        || Values.hasAll(first, "checkpoint_id", "merkle_root");
  }

  @Override
  public void take(ObjectNode value) {
    if (!value.has("checkpoint_id")
        && (!held.isEmpty() || (walk.records() == 0 && value.path("sequence").asLong() != 1))
        && held.size() < MAX_HELD) {
      held.add(value);
      return;
    }
    end();
    walk.at(value);
    if (value.has("proof_hashes")) {
      Shape.PADDED.requirePath(
          Values.hash(value, "event_hash"),
          value.path("proof_hashes"),
          "/hash",
          "/position",
          Values.hash(value, "merkle_root"));
      walk.caveat("That a proof's root is a checkpoint's: compare the two.");
    } else if (value.has("checkpoint_id")) {
      checkpoint(value);
    } else {
      event(value);
    }
  }

  @Override
  public void end() {
    if (held.size() > 1 && isLater(held.get(0), held.get(held.size() - 1))) {
      Collections.reverse(held);
    }
    held.forEach(this::event);
    held.clear();
  }

  private static boolean isLater(ObjectNode a, ObjectNode b) {
    return a.has("sequence")
        ? a.path("sequence").asLong() > b.path("sequence").asLong()
        : Values.time(a, "created_at").isAfter(Values.time(b, "created_at"));
  }

  private void event(ObjectNode event) {
    walk.record(event);
    String intent = Values.text(event, "intent_id");
    if (event.hasNonNull("proof")) {
      // The server numbers and links an event after its actor has signed it.
      walk.signatures
          .in(event.path("proof"), "signature")
          .byAnyone(Values.text(event.path("proof"), "verification_method"))
          .orOver(() -> Canonical.JCS.of(event, "proof", "event_hash"))
          .over(Canonical.JCS.of(event, "proof", "event_hash", "sequence", "previous_event_hash"));
    } else {
      walk.count(Walk.Tally.UNSIGNED);
    }
    if (!event.hasNonNull("event_hash")
        && !event.hasNonNull("sequence")
        && !batches.containsKey(intent)) {
      walk.caveat(
          "Anything about events with no event_hash, which is how the released server writes them."
              + " Only a witness's head protects those.");
      return;
    }
    String link = Values.textOrEmpty(event, "previous_event_hash");
    Hash claimed = Values.hash(event, "event_hash");
    Hash hash = Canonical.JCS.sha256(event, "event_hash");
    // The SDK leaves out a null link.
    if (!hash.equals(claimed)
        && !(link.isEmpty()
            && Canonical.JCS
                .sha256(event.deepCopy().putNull("previous_event_hash"), "event_hash")
                .equals(claimed))) {
      throw Broken.mismatch("event_hash is not the hash of the event", hash, claimed);
    }
    chains
        .link(intent, "previous_event_hash", link, link.isEmpty(), Values.text(event, "event_hash"))
        .count("sequence", Values.number(event, "sequence"), 1);
    batchOf(intent).add(claimed);
  }

  private Batch batchOf(String intent) {
    return batches.computeIfAbsent(intent, id -> new Batch(walk));
  }

  private void checkpoint(ObjectNode checkpoint) {
    String intent = Values.textOrEmpty(checkpoint, "intent_id");
    long first = Values.number(checkpoint, "first_sequence");
    long last = Values.number(checkpoint, "last_sequence");
    Hash root = Values.hash(checkpoint, "merkle_root");
    // An anchor is filled in after the signing.
    Signatures.Check check =
        walk.signatures
            .in(checkpoint, "signature")
            .asserting(intent + "\n" + first + "-" + last, root)
            .orOver(() -> Canonical.JCS.of(checkpoint.deepCopy().putNull("anchor"), "signature"))
            .orOver(() -> Canonical.JCS.of(checkpoint, "signature", "anchor"));
    String signer = Values.text(checkpoint, "signed_by");
    (signer.startsWith("did:key:") ? check.by(signer) : check)
        .over(Canonical.JCS.of(checkpoint, "signature"));
    if (intent.isEmpty()) {
      walk.caveat("The root of a checkpoint for a whole server, whose order is not defined.");
      return;
    }
    Long before = checkpointed.put(intent, last);
    if (before != null) {
      Broken.requireEqual(
          "first_sequence does not follow the checkpoint before", before + 1, first);
    }
    Broken.requireEqual(
        "event_count is not the length of the checkpoint's range",
        last - first + 1,
        Values.number(checkpoint, "event_count"));
    batchOf(intent).requireRoot("merkle_root", Shape.PADDED, last - first + 1, root);
  }
}
