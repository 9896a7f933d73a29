package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import java.util.List;
import java.util.stream.Stream;

/**
 * The Governance Audit Record: signed session records, alerts, events and packages. It has no
 * chain.
 */
final class Gar implements TrailFormat {
  private static final String SIGNATURE = "kernel_signature";

  private final Walk walk;

  Gar(Walk walk) {
    this.walk = walk;
  }

  @Override
  public void take(ObjectNode value) {
    walk.record(value);
    if (!value.has("chain_of_custody")) {
      walk.caveat("The order and completeness of records outside a package: they are not chained.");
      member(value);
      return;
    }
    ObjectNode custody = Values.object(value, "chain_of_custody");
    Hash hash = Canonical.JCS.sha256(value, "chain_of_custody");
    Broken.requireEqual(
        "package_hash is not the hash of the package",
        hash.hex(),
        Values.hash(custody, "package_hash").hex());
    signatureIn(custody).orOver(() -> hash.hex().getBytes(UTF_8)).over(hash.toArray());
    for (String list : List.of("sar_records", "audit_alert_records")) {
      Values.objects(value, list).forEach(this::member);
    }
  }

  /** Some kinds of event have no signature. */
  private void member(ObjectNode record) {
    boolean isSession = record.has("audit_summary");
    if (!record.has(SIGNATURE) && !isSession && !Values.hasAll(record, "alert_trigger", "detail")) {
      walk.count(Walk.Tally.UNSIGNED);
      return;
    }
    byte[] signed = Canonical.JCS.of(record, SIGNATURE);
    Signatures.Check check = signatureIn(record);
    (isSession ? check.asserting(Values.text(record, "sar_id"), Hash.sha256(signed)) : check)
        .over(signed);
  }

  /** The text gives it a label, and does not name its other members. */
  private Signatures.Check signatureIn(ObjectNode record) {
    JsonNode field = record.path(SIGNATURE);
    return field.isObject()
        ? walk.signatures.in(
            field, Stream.of("signature", "sig").filter(field::has).findFirst().orElse("value"))
        : walk.signatures.in(record, SIGNATURE);
  }
}
