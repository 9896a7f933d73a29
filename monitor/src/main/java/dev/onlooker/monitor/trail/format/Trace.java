package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Readings;
import dev.onlooker.monitor.trail.Shape;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * TRACE trust records. Each is signed, and is checked against the toolkit's entries if those come
 * before it.
 */
final class Trace implements TrailFormat {
  /** A transcript has these as null, where a log line leaves them out. */
  private static final String OPTIONAL =
      "issued_at completed_at arguments_hash resource target_did approver_did policy_decision"
          + " matched_rule policy_version trace_id session_id sandbox_id environment"
          + " compute_driver";

  private final Walk walk;
  private final Agt entries;

  /** The toolkit has two builders, which escape differently. */
  private final Map<Canonical, MessageDigest> transcripts =
      Map.of(Canonical.PYTHON, Hash.newDigest(), Canonical.PYTHON_UTF8, Hash.newDigest());

  private long count;

  Trace(Walk walk) {
    this.walk = walk;
    this.entries = new Agt(walk);
  }

  @Override
  public void take(ObjectNode value) {
    if (!value.has("eat_profile")) {
      entries.take(value);
      ObjectNode full = Values.pick(value, OPTIONAL).setAll(value);
      transcripts.forEach(
          (form, digest) ->
              digest.update(
                  Bytes.concat(new byte[] {(byte) (count == 0 ? '[' : ',')}, form.of(full))));
      count++;
      return;
    }
    walk.record(value);
    walk.signatures
        .in(value, "signature")
        .by(Values.text(value.path("cnf").path("jwk"), "x"))
        .orOver(() -> Canonical.PYTHON.of(value, "signature"))
        .over(Canonical.JCS.of(value, "signature"));
    if (count == 0) {
      walk.caveat("That a trust record is of its transcript: put the toolkit's entries before it.");
      return;
    }
    JsonNode transcript = value.path("tool_transcript");
    Broken.requireEqual(
        "call_count is not the number of entries", count, Values.number(transcript, "call_count"));
    new Readings<>(List.copyOf(transcripts.values()))
        .require(
            "the transcript's hash is not that of the entries",
            Values.hash(transcript, "hash").hex(),
            digest -> HexFormat.of().formatHex(digest.digest(new byte[] {']'})));
    entries
        .hashes
        .take(count)
        .ifPresent(
            leaves ->
                Broken.requireEqual(
                    "measurement is not the hash of the entries' root",
                    Values.sha256(Shape.HEX_ZEROS.root(leaves).hex()).hex(),
                    Values.hash(value.path("runtime"), "measurement").hex()));
    count = 0;
  }
}
