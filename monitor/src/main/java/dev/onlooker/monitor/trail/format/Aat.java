package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Seen;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.merkle.Hash;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.HexFormat;

/**
 * Agent Audit Trail (draft-sharif-agent-audit-trail): a chain for each session, with optional P-256
 * signatures.
 */
final class Aat implements TrailFormat {
  private static final class Session {
    final MessageDigest links = Hash.newDigest();
    String lastId = "";
    Instant lastTime = Instant.MIN;
  }

  private final Walk walk;
  private final Chains<Session> chains;
  private final Seen ids;

  Aat(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Session::new);
    this.ids = new Seen(walk);
  }

  @Override
  public void take(ObjectNode record) {
    JsonNode detail = record.path("action_detail");
    String event =
        record.path("action_type").asText().equals("lifecycle")
            ? detail.path("event").asText()
            : "";
    boolean erased = event.equals("record_deleted");
    // A tombstone stands in for its original, in the chain and in the witness's tree alike.
    Hash whole =
        erased
            ? Values.hash(record.has("tombstone_hash") ? record : detail, "tombstone_hash")
            : Canonical.JCS.sha256(record);
    walk.record(record, whole);
    // The reference implementation adds a batch afterwards, outside the hash.
    String hash =
        (record.has("batch") && !erased ? Canonical.JCS.sha256(record, "batch") : whole).hex();
    String session = Values.text(record, "session_id");
    String link = Values.textOrEmpty(record, "prev_hash");
    if (erased) {
      walk.count(Walk.Tally.ERASED);
    } else if (record.hasNonNull("signature")) {
      byte[] signed = Canonical.JCS.of(record, "signature", "signature_classical", "batch");
      walk.signatures
          .in(record, "signature")
          .asserting(session + "\n" + link, Hash.sha256(signed))
          .over(signed);
    } else {
      walk.signatures.unsigned();
    }
    Chains<Session>.Chain chain = chains.link(session, "prev_hash", link, link.isEmpty(), hash);
    if (link.isEmpty() && !erased && !event.equals("session_start")) {
      throw new Broken("a session's first record is not its session_start");
    }
    requireOrder(record, session, chain);
    if (!link.isEmpty()) {
      chain.state.links.update(Values.hash(link, "prev_hash").toArray());
    }
    if (event.equals("session_end")) {
      close(session, detail, chain);
    }
  }

  private void requireOrder(ObjectNode record, String session, Chains<Session>.Chain chain) {
    String id = Values.text(record, "record_id");
    if (!ids.add(session + "\n" + id)) {
      throw new Broken("its record_id has been used before in the session");
    }
    if (chain.isLinked() || chain.isWhole()) {
      Broken.requireEqual(
          "parent_record_id is not the ID of the record before",
          chain.state.lastId,
          Values.textOrEmpty(record, "parent_record_id"));
    }
    Instant time = Values.time(record, "timestamp").toInstant();
    if (time.isBefore(chain.state.lastTime)) {
      throw Broken.mismatch(
          "its timestamp is earlier than the one before", chain.state.lastTime, time);
    }
    chain.state.lastId = id;
    chain.state.lastTime = time;
  }

  private void close(String session, JsonNode detail, Chains<Session>.Chain chain) {
    if (!detail.has("session_hash")) {
      walk.caveat("A session's own summary of itself: it was closed with no session_hash.");
    } else if (chain.isWhole()) {
      Broken.requireEqual(
          "session_hash is not the hash of the session's links",
          HexFormat.of().formatHex(chain.state.links.digest()),
          Values.text(detail, "session_hash"));
    }
    if (detail.has("record_count") && chain.isWhole()) {
      Broken.requireEqual(
          "record_count is not the number of the session's records",
          chain.records(),
          Values.number(detail, "record_count"));
    }
    chains.close(session);
  }

  @Override
  public void end() {
    if (chains.openCount() > 0) {
      walk.caveat(
          "How its unclosed sessions end: there are "
              + chains.openCount()
              + ", still running or orphaned.");
    }
  }
}
