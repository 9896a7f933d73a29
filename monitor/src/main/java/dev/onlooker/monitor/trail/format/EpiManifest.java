package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The signature on an EPI manifest, and its time-stamp. */
final class EpiManifest {
  private static final String NOTARY = "artifacts/notarization/";
  private static final String TOKEN = NOTARY + "tsa_reply.tsr";
  static final Set<String> NOTARY_FILES = Set.of(TOKEN, NOTARY + "notarization.json");

  /** Later releases write these, but sign them only when they are set. */
  private static final List<String> SIGNED_IF_SET =
      List.of("producer_version", "content_truncated", "policy_load_status");

  private EpiManifest() {}

  static void check(ObjectNode manifest, Map<String, Bytes> files, Walk walk) {
    ObjectNode signed =
        manifest
            .deepCopy()
            .put("created_at", Epi.seconds(manifest, "created_at"))
            .without("signature");
    SIGNED_IF_SET.stream().filter(key -> !signed.hasNonNull(key)).forEach(signed::remove);
    if (manifest.hasNonNull("signature")) {
      Signatures.Check check =
          walk.signatures
              .in(manifest, "signature")
              .orOver(() -> Canonical.PYTHON_UTF8.sha256(signed).toArray());
      (manifest.hasNonNull("public_key") ? check.by(Values.text(manifest, "public_key")) : check)
          .over(Canonical.JCS.sha256(signed).toArray());
    } else {
      walk.signatures.unsigned();
    }
    Bytes token = files.get(TOKEN);
    if (token != null) {

      ObjectNode notes =
          JsonRecords.parse(
              files.getOrDefault(NOTARY + "notarization.json", Bytes.utf8("{}")).toArray(), 1);
      if (!TrailTimeStamps.isOnAny(
          token.toArray(),
          Stream.concat(stampedBefore46(signed.deepCopy()), Stream.of(stamped(manifest, notes)))
              .toList(),
          walk)) {
        walk.caveat(
            "That its time-stamp is on this recording: it is on something that cannot be rebuilt"
                + " from the file.");
      }
    }
  }

  /** The manifest as it stood when it was stamped. */
  private static Stream<Hash> stampedBefore46(ObjectNode manifest) {
    ObjectNode listed = filesOf(manifest, "VERIFY\\.txt|viewer\\.html|" + NOTARY + ".*");
    manifest.putNull("public_key").set("file_manifest", listed);
    if (manifest.path("trust") instanceof ObjectNode trust) {
      trust.put("payload_hash", Canonical.PYTHON_UTF8.sha256(listed).hex());
    }
    return Epi.FORMS.stream().map(form -> form.sha256(manifest));
  }

  private static Hash stamped(ObjectNode manifest, ObjectNode notes) {
    ObjectNode imprint =
        Values.pick(manifest, "workflow_id")
            .put("scheme", "epi-tsa-imprint/v1")
            .put("created_at", Values.pythonTime(Values.time(manifest, "created_at")));
    imprint.set("public_key", notes.findValue("imprinted_public_key"));
    return Canonical.JCS.sha256(
        imprint.set(
            "files",
            filesOf(
                manifest,
                "VERIFY\\.txt|viewer\\.html|manifest\\.json|mimetype|artifacts/(notarization|scitt|transparency)/.*")));
  }

  private static ObjectNode filesOf(ObjectNode manifest, String except) {
    ObjectNode files = Values.object(manifest, "file_manifest").deepCopy();
    return files.without(
        files.properties().stream()
            .map(Map.Entry::getKey)
            .filter(name -> name.matches(except))
            .toList());
  }
}
