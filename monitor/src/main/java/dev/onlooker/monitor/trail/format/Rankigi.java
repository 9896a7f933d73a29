package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;

/** RANKIGI: a numbered chain for each agent. */
final class Rankigi implements TrailFormat {
  private final Walk walk;
  private final Chains<Object> chains;

  Rankigi(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  @Override
  public void take(ObjectNode event) {
    walk.record(event);
    String hash = Values.text(event, "event_hash");
    String link = Values.textOrEmpty(event, "previous_event_hash");
    Broken.requireEqual(
        "event_hash is not the hash of the event",
        Canonical.JCS.sha256(event, "event_hash").hex(),
        hash);
    chains
        .link(Values.text(event, "agent_id"), "previous_event_hash", link, link.isEmpty(), hash)
        .count("chain_index", Values.number(event, "chain_index"), 0);
  }
}
