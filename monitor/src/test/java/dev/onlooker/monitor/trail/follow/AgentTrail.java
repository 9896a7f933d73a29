package dev.onlooker.monitor.trail.follow;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;

/**
 * The least that chains as a trail in the format {@code aat}.
 *
 * @param changed the index of a record that its owner has changed, and chained again
 */
record AgentTrail(String session, int changed) {
  static final AgentTrail HONEST = new AgentTrail("s", -1);

  /** The first records, as lines. */
  String first(int count) {
    return lines(0, count);
  }

  String lines(int from, int to) {
    var lines = new StringBuilder();
    String link = null;
    for (int i = 0; i < to; i++) {
      ObjectNode record =
          Json.object()
              .put("record_id", "r" + i)
              .put("parent_record_id", i == 0 ? null : "r" + (i - 1))
              .put("session_id", session)
              .put("timestamp", Instant.EPOCH.plusSeconds(i).toString())
              .put("action_type", i == 0 ? "lifecycle" : "tool_call")
              .put("prev_hash", link);
      record
          .putObject("action_detail")
          .put("event", i == 0 ? "session_start" : i == changed ? "thief" : "s3cr3t payee");
      link = Canonical.JCS.sha256(record).hex();
      if (i >= from) {
        lines.append(record).append('\n');
      }
    }
    return lines.toString();
  }
}
