package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Readings;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import java.util.Map;
import java.util.stream.Stream;

/**
 * tower-fleet's audit log, version 1: a chain for each request, over the output of {@code jq -cS}.
 */
final class TowerFleet implements TrailFormat {
  private final Walk walk;
  private final Chains<Object> chains;

  /** Its script hashes jq's newline, and its prose does not. */
  private final Readings<Map.Entry<Canonical, String>> forms =
      new Readings<>(
          Stream.of("\n", "")
              .flatMap(
                  end ->
                      Stream.of(Canonical.JQ, Canonical.JQ_1_6).map(form -> Map.entry(form, end)))
              .toList());

  TowerFleet(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  @Override
  public void take(ObjectNode event) {
    walk.record(event);
    String hash = Values.text(event, "event_hash");
    String link = Values.textOrEmpty(event, "prev_hash");
    forms.require(
        "event_hash is not the hash of the event",
        hash,
        form ->
            "sha256:"
                + Hash.sha256(
                        form.getKey().of(event, "event_hash"), form.getValue().getBytes(UTF_8))
                    .hex());
    chains.link(Values.text(event, "request_id"), "prev_hash", link, link.isEmpty(), hash);
  }
}
