package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.verify.LifecycleVerdict;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.agtp.Lifecycle;
import dev.onlooker.witness.wire.Json;
import java.util.ArrayList;

/**
 * Puts the verdict on a lifecycle stream into words: each agent's state, and what is impossible.
 */
final class LifecycleReport {
  private LifecycleReport() {}

  static Report of(LifecycleVerdict verdict) {
    Lifecycle stream = verdict.stream();
    ObjectNode json =
        Json.object().put("events", stream.events()).put("otherEvents", stream.otherEvents());
    var lines = new ArrayList<String>();
    ArrayNode impossible = json.putArray("impossible");
    for (Lifecycle.Impossible step : stream.impossible()) {
      lines.add(
          "  line " + step.line() + ": " + step.why() + " (Audit-ID " + step.auditId().hex() + ")");
      impossible
          .addObject()
          .put("line", step.line())
          .put("agent", step.agent())
          .put("auditId", step.auditId().hex())
          .put("why", step.why());
    }
    ObjectNode agents = json.putObject("agents");
    stream
        .states()
        .forEach(
            (agent, state) -> {
              lines.add("  agent " + agent + " is " + state);
              agents.put(agent, state);
            });
    if (stream.otherEvents() > 0) {
      lines.add(
          "  "
              + TextTable.count(stream.otherEvents(), "signed event")
              + " of other types changed no state.");
    }
    lines.add(
        "  A stream is its server's own: events may be missing from its end, and no witness has"
            + " seen it.");
    return new Report(
        TextTable.count(stream.events(), "signed lifecycle event")
            + ", each of which can follow the one before",
        lines,
        json,
        verdict.flaw().map(flaw -> describe(flaw, stream)));
  }

  private static String describe(LifecycleVerdict.Flaw flaw, Lifecycle stream) {
    return switch (flaw) {
      case IMPOSSIBLE_TRANSITION ->
          "it has " + TextTable.count(stream.impossible().size(), "impossible transition");
      case NO_EVENTS -> "it has no lifecycle event";
      case NOT_WITNESSED -> "witnesses were asked for, and a lifecycle stream has none";
    };
  }
}
