package dev.onlooker.node.demo;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.UUID;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An agent's audit trail in the format {@code aat}, whose owner can change what it says and chain
 * it again.
 */
public final class SampleTrail {
  private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

  private final String session;
  private final LongFunction<String> payee;
  private long count;
  private @Nullable String link;

  /** {@code payee} says whom each record, by its index, has the agent pay. */
  public SampleTrail(String session, LongFunction<String> payee) {
    this.session = session;
    this.payee = payee;
  }

  /** The next record, as a line. */
  public String next() {
    ObjectNode record =
        Json.object()
            .put("record_id", idOf(count))
            .put("timestamp", START.plusMillis(count).toString())
            .put("agent_id", "urn:agent:payments.example")
            .put("agent_version", "1.0.0")
            .put("session_id", session)
            .put("action_type", count == 0 ? "lifecycle" : "tool_call");
    ObjectNode detail = record.putObject("action_detail");
    if (count == 0) {
      detail.put("event", "session_start");
    } else {
      detail.put("tool_name", "pay").put("payee", payee.apply(count)).put("amount", 12.5);
    }
    record
        .put("outcome", "success")
        .put("trust_level", "L2")
        .put("parent_record_id", count == 0 ? null : idOf(count - 1))
        .put("prev_hash", link);
    link = Canonical.JCS.sha256(record).hex();
    count++;
    return record + "\n";
  }

  public String next(int records) {
    return Stream.generate(this::next).limit(records).collect(Collectors.joining());
  }

  private String idOf(long index) {
    return new UUID(session.hashCode(), index).toString();
  }
}
