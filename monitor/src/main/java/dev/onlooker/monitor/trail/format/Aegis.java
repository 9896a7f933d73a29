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
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Aegis: a chain for each tenant and shard, as signed receipts or in a bundle, under signed and
 * chained daily roots.
 */
final class Aegis implements TrailFormat {
  private static final String HASHED = "tenant_id agent_id action tool decision request_id";

  /** A tenant's rows since its last root, as leaves of either version of the tree. */
  private record Day(Batch first, Batch second) {}

  private final Walk walk;
  private final Chains<Object> chains;
  private final Map<String, Day> days = new HashMap<>();
  private final Map<String, String> lastRoots = new HashMap<>();

  /** The keys that were given, by fingerprint. */
  private final Map<String, String> history = new HashMap<>();

  Aegis(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
    for (PublicKey key : walk.rules().keys().keys()) {
      // A fingerprint is of the key's PEM text. Older ones are half as long.
      String fingerprint =
          Values.sha256("-----BEGIN PUBLIC KEY-----\n" + key + "\n-----END PUBLIC KEY-----\n")
              .hex();
      List.of(fingerprint, fingerprint.substring(0, 32))
          .forEach(name -> history.put(name, key.toString()));
    }
  }

  static boolean recognises(JsonNode first) {
    return first.has("public_key_fingerprint")
        || first.path("format_version").asText().startsWith("aegis-")
        || Values.hasAll(first, "chain_shard", "event_hash");
  }

  @Override
  public void take(ObjectNode value) {
    if (value.has("format_version")) {
      bundle(value);
    } else if (value.has("siblings")) {
      (value.path("version").asInt(1) == 1 ? Shape.DOUBLED : Shape.RFC6962)
          .requirePath(
              Values.hash(value, "leaf"),
              value.path("siblings"),
              "/hash",
              "/side",
              Values.hash(value, "root"));
    } else if (value.has("receipt")) {
      signed(value, Values.object(value, "receipt"));
    } else {
      walk.record(value);
      walk.count(Walk.Tally.UNSIGNED);
      row(value, false);
    }
  }

  private void signed(ObjectNode wrapper, ObjectNode receipt) {
    boolean isRoot = receipt.path("kind").asText().equals("transparency_root");
    if (!isRoot) {
      walk.record(wrapper);
    }
    Signatures.Check check = walk.signatures.in(wrapper, "signature");
    if (!history.isEmpty()) {
      String fingerprint = Values.text(wrapper, "public_key_fingerprint");
      check.by(
          Optional.ofNullable(history.get(fingerprint))
              .orElseThrow(
                  () ->
                      new Broken(
                          "it names a signing key that is not among those given",
                          Text.quote(fingerprint))));
    }
    Day day =
        days.computeIfAbsent(
            Values.text(receipt, "tenant_id"), tenant -> new Day(new Batch(walk), new Batch(walk)));
    if (isRoot) {
      root(receipt, check, Canonical.PYTHON_UTF8.of(receipt));
      requireRootOf(day, receipt);
      return;
    }
    check
        .asserting(Values.text(receipt, "execution_id"), Values.text(receipt, "event_hash"))
        .over(Canonical.PYTHON_UTF8.of(receipt));
    row(receipt, false);
    byte[] leaf = Canonical.PYTHON_UTF8.of(wrapper);
    day.first.add(Hash.sha256(leaf));
    day.second.add(Hash.leaf(leaf));
  }

  private static void requireRootOf(Day day, ObjectNode root) {
    long count = Values.number(root, "leaf_count");
    Optional<List<Hash>> first = day.first.take(count);
    Optional<List<Hash>> second = day.second.take(count);
    // The root of an empty day is a marker, and no tree's.
    if (count > 0 && first.isPresent() && second.isPresent()) {
      new Readings<>(List.of(Shape.RFC6962.root(second.get()), Shape.DOUBLED.root(first.get())))
          .require(
              "root_hash is not the root of the day's receipts",
              Values.text(root, "root_hash"),
              Hash::hex);
    }
  }

  private void row(ObjectNode row, boolean ofPeriod) {
    String link = Values.text(row, "prev_hash");
    String claimed = Values.text(row, "event_hash");
    List<String> readings = hashesOf(row, link);
    if (!readings.contains(claimed)) {
      // A receipt is signed, but lacks the metadata that version 2 hashes.
      if (!row.has("execution_id")) {
        throw Broken.mismatch("event_hash is not the hash of the row", readings.get(0), claimed);
      }
      walk.caveat(
          "That each event_hash is of its receipt: some cannot be computed without their metadata,"
              + " so they rest on their signatures.");
    }
    String name = Values.text(row, "tenant_id") + "\n" + row.path("chain_shard").asText();
    if (ofPeriod) {
      chains.linkAnywhere(name, "prev_hash", link, link.equals(Values.ZEROS), claimed);
    } else {
      chains.link(name, "prev_hash", link, link.equals(Values.ZEROS), claimed);
    }
  }

  /**
   * No export says which version it is. In version 2, the writer hashes no time and the checker
   * does.
   */
  private static List<String> hashesOf(ObjectNode row, String link) {
    ObjectNode first = Json.object();
    Stream.of(HASHED.split(" ")).forEach(key -> first.put(key, row.path(key).asText("")));
    ObjectNode second =
        first
            .deepCopy()
            .put("reason", row.path("reason").asText(""))
            .put("timestamp", "")
            .put(
                "metadata_sha256",
                Canonical.PYTHON_UTF8
                    .sha256(
                        row.hasNonNull("metadata_json") ? row.path("metadata_json") : Json.object())
                    .hex());
    return Stream.of(
            first, second, second.deepCopy().put("timestamp", row.path("timestamp").asText("")))
        .map(
            payload -> Hash.sha256(link.getBytes(UTF_8), Canonical.PYTHON_SPACED.of(payload)).hex())
        .toList();
  }

  private void root(ObjectNode root, Signatures.Check check, byte[] signed) {
    String tenant = Values.text(root, "tenant_id");
    String hash = Values.text(root, "root_hash");
    // A day's root is signed again as the day fills.
    check
        .asserting(
            tenant
                + "\n"
                + Values.text(root, "root_date")
                + "\n"
                + Values.number(root, "leaf_count"),
            hash)
        .over(signed);
    String before = lastRoots.put(tenant, hash);
    if (before != null) {
      Broken.requireEqual(
          "prev_root_hash is not the root of the day before",
          before,
          Values.textOrEmpty(root, "prev_root_hash"));
    }
  }

  private void bundle(ObjectNode bundle) {
    var rowsByDay = new HashMap<String, Long>();
    for (ObjectNode entry : Values.objects(bundle, "records")) {
      ObjectNode row = Values.object(entry, "audit_row");
      walk.record(row);
      row(row, true);
      rowsByDay.merge(entry.path("merkle_root_date").asText(), 1L, Long::sum);
    }
    Map<String, String> ownKeys =
        Values.objects(bundle, "public_keys").stream()
            .collect(
                Collectors.toMap(
                    key -> Values.text(key, "kid"),
                    key -> Values.text(key, "pem"),
                    (one, again) -> one));
    for (ObjectNode outer : Values.objects(bundle, "merkle_roots")) {
      walk.at(outer);
      byte[] signed = Values.text(outer, "signed_payload_canonical_json").getBytes(UTF_8);
      ObjectNode root = JsonRecords.parse(signed, 1);
      for (String key : List.of("root_date", "root_hash", "prev_root_hash", "leaf_count")) {
        Broken.requireEqual(
            key + " is not the one that was signed",
            root.path(key).asText(""),
            outer.path(key).asText(""));
      }
      String key =
          Optional.ofNullable(ownKeys.get(Values.text(outer, "kid")))
              .orElseThrow(() -> new Broken("its kid is not among the bundle's keys"));
      root(
          root.has("tenant_id") ? root : root.put("tenant_id", ""),
          walk.signatures.in(outer, "signature_b64").by(key),
          signed);
      if (rowsByDay.getOrDefault(Values.text(root, "root_date"), 0L)
          != Values.number(root, "leaf_count")) {
        walk.caveat(
            "That the bundle has every row of each day: a signed root counts another number.");
      }
    }
    walk.caveat(
        "That the bundle's rows are those under its roots: a root covers signed receipts, which a"
            + " bundle leaves out.");
  }
}
