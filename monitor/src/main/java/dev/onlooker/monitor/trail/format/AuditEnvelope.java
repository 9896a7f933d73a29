package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Batch;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Seen;
import dev.onlooker.monitor.trail.Shape;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;

/** Audit Envelope: a chain of events, each signed by its actor, and sealed with a Merkle root. */
final class AuditEnvelope implements TrailFormat {
  private final class Envelope {
    final Batch events = new Batch(walk);
    long logicalTime;
  }

  private final Walk walk;
  private final Chains<Envelope> chains;
  private final Seen ids;

  AuditEnvelope(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Envelope::new);
    this.ids = new Seen(walk);
  }

  @Override
  public void take(ObjectNode event) {
    walk.record(event);
    String envelope = Values.text(event, "envelope_id");
    String kind = Values.text(event, "event_kind");
    String link = Values.textOrEmpty(event, "previous_event_hash").replaceFirst("^sha256:", "");
    String actor = event.path("actor").asText();
    byte[] signed = Canonical.JCS.of(event, "signature");
    Signatures.Check check =
        walk.signatures
            .in(event, "signature")
            .asserting(envelope + "\n" + link, Hash.sha256(signed));
    (actor.startsWith("did:key:") ? check.byAnyone(actor) : check).over(signed);
    if (!ids.add(envelope + "\n" + Values.text(event, "event_id"))) {
      throw new Broken("its event_id has been used before in the envelope");
    }
    // The genesis value is in a companion text, so it is the kind that marks the start.
    byte[] whole = Canonical.JCS.of(event);
    Chains<Envelope>.Chain chain =
        chains.link(
            envelope,
            "previous_event_hash",
            link,
            kind.equals("EnvelopeOpened"),
            Hash.sha256(whole).hex());
    if (Values.number(event, "logical_at") < chain.state.logicalTime) {
      throw new Broken("logical_at goes backwards");
    }
    chain.state.logicalTime = Values.number(event, "logical_at");
    if (kind.equals("EnvelopeClosed")) {
      if (chain.isWhole()) {
        chain.state.events.requireRoot(
            "merkle_root",
            Shape.RFC6962,
            chain.records() - 1,
            Values.hash(event.has("merkle_root") ? event : event.path("payload"), "merkle_root"));
      }
      chains.close(envelope);
    } else {
      chain.state.events.add(Hash.leaf(whole));
    }
  }

  @Override
  public void end() {
    if (chains.openCount() > 0) {
      walk.caveat("How its open envelopes end: there are " + chains.openCount() + ".");
    }
  }
}
