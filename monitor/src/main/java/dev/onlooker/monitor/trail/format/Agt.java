package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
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
import dev.onlooker.witness.wire.Json;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The Agent Governance Toolkit: one chain, as entries, an export, a file sink's lines or
 * CloudEvents, and its proofs.
 */
final class Agt implements TrailFormat {
  private static final String ENTRY =
      "entry_id timestamp event_type agent_did action resource data outcome previous_hash";
  private static final String SINK =
      ENTRY + " target_did policy_decision matched_rule trace_id session_id";
  private static final List<String> BESIDE_DATA =
      List.of(
          "action",
          "resource",
          "outcome",
          "policy_decision",
          "matched_rule",
          "policy_version",
          "arguments_hash",
          "approver_did",
          "issued_at",
          "completed_at");
  private static final Map<String, String> EVENT_TYPES =
      Map.of(
          "tool.invoked",
          "tool_invocation",
          "audit.integrity.verified",
          "audit_integrity",
          "identity.verified",
          "identity_verification",
          "data.accessed",
          "data_access",
          "delegation.created",
          "delegation");

  private final Walk walk;
  private final Chains<Object> chains;
  final Batch hashes;

  /** The text says that there are no spaces, and the software writes them. */
  private final Readings<Canonical> forms =
      new Readings<>(List.of(Canonical.PYTHON_SPACED, Canonical.PYTHON));

  Agt(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
    this.hashes = new Batch(walk);
  }

  static boolean recognises(JsonNode first) {
    return Values.hasAll(first, "entry_id", "agent_did")
        || first.has("agentmeshentryhash")
        || first.has("merkle_proof")
        || Values.hasAll(first, "entries", "merkle_root");
  }

  @Override
  public void take(ObjectNode value) {
    if (value.has("eat_profile")) {
      throw new Broken("it has a TRACE record, so its format is trace");
    }
    if (value.has("entries")) {
      export(value);
      return;
    }
    if (value.has("merkle_proof")) {
      proof(value);
      return;
    }
    walk.record(value);
    if (value.has("content_hash")) {
      sinkLine(value);
    } else {
      link(value.has("agentmeshentryhash") ? entryIn(value) : value, false);
    }
  }

  private boolean link(ObjectNode entry, boolean ofPeriod) {
    String hash = requireHash(entry);
    String link = Values.textOrEmpty(entry, "previous_hash");
    hashes.add(Values.hash(hash, "entry_hash"));
    return (ofPeriod
            ? chains.linkAnywhere("", "previous_hash", link, link.isEmpty(), hash)
            : chains.link("", "previous_hash", link, link.isEmpty(), hash))
        .isWhole();
  }

  private String requireHash(ObjectNode entry) {
    ObjectNode hashed = hashedOf(entry);
    forms.require(
        "entry_hash is not the hash of the entry",
        Values.text(entry, "entry_hash"),
        form -> form.sha256(hashed).hex());
    return Values.text(entry, "entry_hash");
  }

  private static ObjectNode hashedOf(ObjectNode entry) {
    ObjectNode hashed =
        Values.pick(entry, ENTRY)
            .put("timestamp", Values.pythonTime(Values.time(entry, "timestamp")));
    return entry.has("data") ? hashed : hashed.set("data", Json.object());
  }

  /** A CloudEvent's time ends in both an offset and a Z. */
  private ObjectNode entryIn(ObjectNode event) {
    ObjectNode data = Values.object(event, "data");
    ObjectNode entry =
        Values.pick(data, "action resource outcome")
            .put("entry_id", Values.text(event, "id"))
            .put("agent_did", Values.text(event, "source"))
            .put("timestamp", Values.text(event, "time").replaceFirst("([+-][0-9:]{5})Z$", "$1"))
            .put("previous_hash", Values.textOrEmpty(event, "agentmeshprevioushash"))
            .put("entry_hash", Values.text(event, "agentmeshentryhash"))
            .set("data", data.deepCopy().without(BESIDE_DATA));
    String type = Values.text(event, "type").replaceFirst("^ai\\.agentmesh\\.", "");
    // Known types are renamed on the way out, and others are not.
    return Stream.of(EVENT_TYPES.getOrDefault(type, type.replace('.', '_')), type)
        .map(name -> entry.deepCopy().put("event_type", name))
        .filter(
            candidate ->
                forms.possible().stream()
                    .anyMatch(
                        form ->
                            form.sha256(hashedOf(candidate))
                                .hex()
                                .equals(candidate.path("entry_hash").asText())))
        .findFirst()
        .orElseGet(() -> entry.put("event_type", type));
  }

  private void sinkLine(ObjectNode line) {
    String hash = Values.text(line, "content_hash");
    String link = Values.textOrEmpty(line, "previous_hash");
    forms.require(
        "content_hash is not the hash of the entry",
        hash,
        form -> form.sha256(Values.pick(line, SINK)).hex());
    chains.link("", "previous_hash", link, link.isEmpty(), hash);
    walk.rules()
        .secret()
        .ifPresentOrElse(
            secret -> {
              if (!MessageDigest.isEqual(
                  Hash.hmac(secret.toArray(), hash.getBytes(UTF_8)).toArray(),
                  Values.bytes(line, "signature"))) {
                throw new Broken("its HMAC does not verify");
              }
              walk.count(Walk.Tally.SIGNATURES);
            },
            () -> walk.count(Walk.Tally.UNCHECKED));
  }

  /** An export may be of a period, and has the whole log's root even so. */
  private void export(ObjectNode export) {
    boolean whole = true;
    List<ObjectNode> entries = Values.objects(export, "entries");
    for (ObjectNode entry : entries) {
      walk.record(entry);
      whole &= link(entry, true);
    }
    walk.at(export);
    if (export.has("entry_count")) {
      Broken.requireEqual(
          "entry_count is not the number of entries",
          (long) entries.size(),
          Values.number(export, "entry_count"));
    }
    if (whole && export.hasNonNull("merkle_root")) {
      hashes.requireRoot(
          "merkle_root, which is of the whole log,",
          Shape.HEX_ZEROS,
          entries.size(),
          Values.hash(export, "merkle_root"));
    }
  }

  private void proof(ObjectNode proof) {
    ObjectNode entry = Values.object(proof, "entry");
    walk.record(entry);
    Shape.HEX_ZEROS.requirePath(
        Values.hash(requireHash(entry), "entry_hash"),
        proof.path("merkle_proof"),
        "/0",
        "/1",
        Values.hash(proof, "merkle_root"));
    walk.caveat("That a proof's root is the log's: nobody signs it.");
  }
}
