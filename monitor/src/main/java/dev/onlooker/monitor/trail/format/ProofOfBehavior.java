package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Seen;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Proof-of-Behavior: each agent's chain of signed receipts, its checkpoints, and references between
 * agents.
 */
final class ProofOfBehavior implements TrailFormat {
  private static final int MAX_REFERABLE = 100_000;

  private static final class Agent {
    final MessageDigest receipts = Hash.newDigest();
    String lastId = "";
  }

  private record Reference(String receipt, Broken.Place from) {}

  private final Walk walk;
  private final Chains<Agent> chains;
  private final Set<String> agents = new HashSet<>();
  private final Seen completed;
  private final Map<String, String> pending = new HashMap<>();
  private final List<Reference> confirmed = new ArrayList<>();
  private Chains<Agent>.@Nullable Chain last;
  private String lastAgent = "";

  ProofOfBehavior(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Agent::new);
    this.completed = new Seen(walk);
  }

  @Override
  public void take(ObjectNode value) {
    walk.record(value);
    byte[] signed = Canonical.PYTHON_UTF8.of(value, "signature");
    if (value.path("checkpoint").asBoolean()) {
      checkpoint(value, signed);
      return;
    }
    String agent = Values.text(value, "agent_id");
    String link = Values.textOrEmpty(value, "prev_hash");
    String hash = Hash.sha256(signed).hex();
    Signatures.Check check = walk.signatures.in(value, "signature").by(agent);
    // Every session of an agent starts from null.
    (link.isEmpty() ? check : check.asserting(link, hash)).over(signed);
    Broken.requireEqual("chain_id is not the agent's", agent, Values.text(value, "chain_id"));
    last = chains.link(agent, "prev_hash", link, link.isEmpty(), hash);
    last.state.receipts.update(signed);
    last.state.lastId = Values.text(value, "receipt_id");
    lastAgent = agent;
    agents.add(agent);
    if (value.path("action").path("status").asText().equals("completed")) {
      completed.add(agent + "\n" + last.state.lastId);
    }
    if (value.hasNonNull("cross_agent_ref")) {
      reference(agent + "\n" + last.state.lastId, Values.object(value, "cross_agent_ref"));
    }
  }

  private void checkpoint(ObjectNode checkpoint, byte[] signed) {
    Chains<Agent>.Chain chain = last;
    if (chain == null) {
      throw new Broken("a checkpoint comes before any receipt");
    }
    String hash = Values.text(checkpoint, "cumulative_hash");
    walk.signatures
        .in(checkpoint, "signature")
        .by(lastAgent)
        .asserting("up to " + Values.text(checkpoint, "at_receipt_id"), hash)
        .over(signed);
    Broken.requireEqual(
        "at_receipt_id is not the receipt before the checkpoint",
        chain.state.lastId,
        Values.text(checkpoint, "at_receipt_id"));
    if (chain.isWhole()) {
      Broken.requireEqual(
          "receipt_count is not the number of receipts",
          chain.records(),
          Values.number(checkpoint, "receipt_count"));
      Broken.requireEqual(
          "cumulative_hash is not the hash of the receipts so far",
          Hash.soFar(chain.state.receipts).hex(),
          hash);
    }
  }

  /**
   * The software's confirmation names the agent's own pending receipt, which names the target's.
   */
  private void reference(String from, ObjectNode reference) {
    if (pending.size() + confirmed.size() >= MAX_REFERABLE) {
      walk.caveat("References to other agents, past the first " + MAX_REFERABLE + ".");
      return;
    }
    String id = Values.textOrEmpty(reference, "ref_receipt_id");
    String target =
        pending.getOrDefault(
            lastAgent + "\n" + id, Values.text(reference, "target_agent_id") + "\n" + id);
    if (reference.path("status").asText().equals("confirmed")) {
      confirmed.add(new Reference(target, walk.place()));
    } else {
      pending.put(from, target);
    }
  }

  @Override
  public void end() {
    for (Reference reference : confirmed) {
      if (!agents.contains(reference.receipt.split("\n", 2)[0])) {
        walk.caveat(
            "References to other agents whose receipts are not here: verify a folder that has"
                + " both.");
      } else if (!completed.contains(reference.receipt)) {
        // The agent's other sessions are in other files.
        walk.caveat(
            "The confirmed reference at "
                + reference.from
                + ": its target has no such completed receipt here.");
      }
    }
  }
}
