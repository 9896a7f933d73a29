package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Batch;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Readings;
import dev.onlooker.monitor.trail.Shape;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Mumega: a chain for each tenant, and anchors with a Merkle root under an RFC 3161 time-stamp. */
final class Mumega implements TrailFormat {
  private static final String EVENT =
      "tenant_slug timestamp action resource_type resource_id actor_id actor_type"
          + " actor_qnft_seed_hex resource_qnft_seed_hex metadata_json";

  private final Walk walk;
  private final Chains<Batch> chains;
  private final Map<String, Batch> batches = new HashMap<>();

  /** Whether the link and the number are hashed as text, or as bytes. */
  private final Readings<Boolean> asText = new Readings<>(List.of(true, false));

  Mumega(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(() -> new Batch(walk));
  }

  @Override
  public void take(ObjectNode value) {
    if (value.has("merkle_root")) {
      anchor(value);
      return;
    }
    walk.record(value);
    String tenant = Values.text(value, "tenant_slug");
    String link = Values.textOrEmpty(value, "h_prev");
    long number = Values.number(value, "chain_seq");
    byte[] event = Canonical.JCS.of(Values.pick(value, EVENT));
    asText.require(
        "h_self is not the hash of the entry",
        Values.text(value, "h_self"),
        text ->
            Hash.sha256(
                    event,
                    text
                        ? (link + number).getBytes(UTF_8)
                        : Bytes.concat(
                            Values.bytes(link, "h_prev"),
                            ByteBuffer.allocate(Long.BYTES).putLong(number).array()),
                    tenant.getBytes(UTF_8))
                .hex());
    // The genesis value is not defined, and an export is of a period.
    Chains<Batch>.Chain chain =
        chains.linkAnywhere(tenant, "h_prev", link, false, Values.text(value, "h_self"));
    chain.count("chain_seq", number, 0);
    chain.state.add(Values.hash(value, "h_self"));
    batches.put(tenant, chain.state);
  }

  private void anchor(ObjectNode anchor) {
    Hash root = Values.hash(anchor, "merkle_root");
    batches
        .getOrDefault(Values.text(anchor, "tenant_slug"), new Batch(walk))
        .requireRoot("merkle_root", Shape.DOUBLED, Values.number(anchor, "leaf_count"), root);
    if (!anchor.hasNonNull("tsa_token")) {
      walk.caveat("When a root was made: it has no time-stamp.");
      return;
    }
    if (!TrailTimeStamps.isOnAny(
        Values.bytes(anchor, "tsa_token"), List.of(root, Hash.sha256(root.toArray())), walk)) {
      throw new Broken("tsa_token is not a time-stamp on merkle_root");
    }
  }
}
