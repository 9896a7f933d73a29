package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Readings;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.wire.Json;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** AgentVault: a numbered chain for each tenant, in OpenTelemetry log records. */
final class AgentVault implements TrailFormat {
  private static final String GENESIS = "sha256:" + Values.sha256("agentvault_genesis_v1").hex();

  private final Walk walk;
  private final Chains<Object> chains;

  AgentVault(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  @Override
  public void take(ObjectNode value) {
    if (!value.has("resourceLogs")) {
      walk.record(value);
      link(value, List.of(Values.text(value, "timestamp")));
      return;
    }
    for (ObjectNode resource : Values.objects(value, "resourceLogs")) {
      for (ObjectNode scope : Values.objects(resource, "scopeLogs")) {
        for (ObjectNode record : Values.objects(scope, "logRecords")) {
          fromOtlp(resource.path("resource"), record);
        }
      }
    }
  }

  /**
   * OTLP has no place for the chain, which is looked for among the attributes. Other records are
   * passed over.
   */
  private void fromOtlp(JsonNode resource, ObjectNode record) {
    ObjectNode attributes = OtlpJson.fields(record.path("attributes"));
    ObjectNode chain = Json.object();
    for (String field : List.of("event_hash", "previous_hash", "sequence_number")) {
      Stream.of("av.hash_chain", "hash_chain")
          .flatMap(
              name ->
                  Stream.of(attributes.path(name + "." + field), attributes.path(name).path(field)))
          .filter(JsonNode::isValueNode)
          .findFirst()
          .ifPresent(found -> chain.set(field, found));
    }
    if (chain.isEmpty()) {
      walk.caveat("Log records that carry no chain: they are left out.");
      return;
    }
    // How records are batched is up to the sender, so the leaf is of one record and its resource.
    ObjectNode whole = Json.object();
    whole.setAll(Map.of("resource", resource, "logRecord", record));
    walk.record(record, Canonical.WHOLE.sha256(whole));
    ObjectNode event =
        Json.object()
            .put("trace_id", record.path("traceId").asText().toLowerCase(Locale.ROOT))
            .put("span_id", record.path("spanId").asText().toLowerCase(Locale.ROOT));
    event.setAll(
        Map.of(
            "hash_chain",
            chain,
            "attributes",
            attributes,
            "body",
            OtlpJson.value(record.path("body")),
            "resource",
            OtlpJson.fields(resource.path("attributes"))));
    link(event, OtlpJson.spellings(record.path("timeUnixNano")));
  }

  private void link(ObjectNode event, List<String> timestamps) {
    ObjectNode chain = Values.object(event, "hash_chain");
    String hash = Values.text(chain, "event_hash");
    String link = Values.text(chain, "previous_hash");
    ObjectNode hashed =
        Values.pick(event, "trace_id span_id body")
            .setAll(Values.pick(chain, "previous_hash sequence_number"));
    hashed.set("sender", event.path("attributes").get("av.sender.entity_id"));
    hashed.set("recipient", event.path("attributes").get("av.recipient.entity_id"));
    new Readings<>(timestamps)
        .require(
            "event_hash is not the hash of the event",
            hash,
            time -> "sha256:" + Canonical.PYTHON.sha256(hashed.put("timestamp", time)).hex());
    long number = Values.number(chain, "sequence_number");
    // The text does not say whether it counts from 0 or from 1.
    chains
        .link(
            event.path("resource").path("av.tenant.id").asText(),
            "previous_hash",
            link,
            link.equals(GENESIS),
            hash)
        .count("sequence_number", number, Math.min(number, 1));
  }
}
