package dev.onlooker.monitor.trail.format;

import static dev.onlooker.monitor.trail.Values.hasAll;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Walk;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The formats: each one's name, how to tell it by its first object, and what its own hash leaves
 * out.
 */
@SuppressWarnings("ImmutableEnumChecker") // The functions hold no state.
public enum TrailType {
  AAT(Aat::new, it -> hasAll(it, "record_id", "session_id", "action_type"), ""),
  OPENINTENT(OpenIntent::new, OpenIntent::recognises, ""),
  CHIO(Chio::new, Chio::recognises, ""),
  AEGIS(Aegis::new, Aegis::recognises, "a row's reason, time and metadata, in version 1"),
  MUMEGA(Mumega::new, it -> it.has("tenant_slug"), "any field but the ten of an event"),
  AGT(
      Agt::new,
      Agt::recognises,
      "the policy's decision, rule and version, the approver, and trace and session IDs"),
  TRACE(Trace::new, it -> it.has("eat_profile"), ""),
  PROOF_OF_BEHAVIOR(
      ProofOfBehavior::new,
      it -> hasAll(it, "receipt_id", "chain_id") || it.has("cumulative_hash"),
      ""),
  AIVS(
      Aivs::new,
      it -> it.has("row_hash") || hasAll(it, "dom_hash", "scan_origin"),
      "every action's inputs, outputs and error"),
  EPI(
      Epi::new,
      it -> hasAll(it, "index", "kind", "content"),
      "a step's source_type and verification_class, and fractions of a second"),
  GAR(Gar::new, it -> it.has("kernel_signature") || it.has("chain_of_custody"), ""),
  IDPROVA(
      IdProva::new,
      it -> it.path("chain").has("previousHash"),
      "the signature's algorithm, and any anchor"),
  ACTION_RECEIPTS(
      ActionReceipts::new,
      it -> it.path("content").has("action_hash"),
      "everything beside the content"),
  RANKIGI(Rankigi::new, it -> hasAll(it, "chain_index", "event_hash"), ""),
  TOWER_FLEET(TowerFleet::new, it -> hasAll(it, "audit_version", "event_hash"), ""),
  AUDIT_ENVELOPE(AuditEnvelope::new, it -> hasAll(it, "envelope_id", "event_kind"), ""),
  AGENTVAULT(
      AgentVault::new,
      it -> it.has("hash_chain") || it.has("resourceLogs"),
      "the tenant, the severity, and all attributes but sender and recipient");

  private final Function<Walk, TrailFormat> constructor;
  private final Predicate<JsonNode> recogniser;
  private final String unhashed;

  TrailType(
      Function<Walk, TrailFormat> constructor, Predicate<JsonNode> recogniser, String unhashed) {
    this.constructor = constructor;
    this.recogniser = recogniser;
    this.unhashed = unhashed;
  }

  /** Its name on the command line and in the configuration. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  TrailFormat start(Walk walk) {
    if (!unhashed.isEmpty()) {
      walk.caveat(
          "What the format's own hash leaves out, unless a witness attested it: " + unhashed + ".");
    }
    return constructor.apply(walk);
  }

  static TrailType of(ObjectNode first) {
    List<TrailType> fitting =
        Stream.of(values()).filter(type -> type.recogniser.test(first)).toList();
    if (fitting.size() != 1) {
      throw new Broken(
          (fitting.isEmpty() ? "its format is not recognised" : "it could be in several formats")
              + "; choose with --format: "
              + (fitting.isEmpty() ? Stream.of(values()) : fitting.stream())
                  .map(TrailType::id)
                  .collect(Collectors.joining(", ")));
    }
    return fitting.get(0);
  }
}
