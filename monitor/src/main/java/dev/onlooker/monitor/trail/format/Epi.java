package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** The steps of an EPI recording. {@link EpiContainer} has the file around them. */
final class Epi implements TrailFormat {
  private static final String HASHED =
      "index timestamp kind content trace_id span_id parent_span_id prev_hash governance";
  private static final String START = "CHAIN_START";

  /** Release 4.4.1 went over from Python's form to RFC 8785. */
  static final List<Canonical> FORMS = List.of(Canonical.JCS, Canonical.PYTHON_UTF8);

  private final Walk walk;
  private final Chains<Object> chains;
  private long steps;
  private boolean chained;

  Epi(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  /** Starts another recording, and says how many steps the last one had. */
  long restart() {
    long taken = steps;
    steps = 0;
    chains.close("");
    return taken;
  }

  @Override
  public void take(ObjectNode step) {
    walk.record(step);
    String link = Values.textOrEmpty(step, "prev_hash");
    // A first step may have null, so it is the second that shows whether there is a chain.
    chained = steps <= 1 ? !link.isEmpty() || (steps == 1 && chained) : chained;
    if (step.has("index")) {
      Broken.requireEqual("index is not the step's position", steps, Values.number(step, "index"));
    }
    steps++;
    if (steps > 1 && !chained) {
      walk.caveat("That its steps are chained: they have no prev_hash.");
      return;
    }
    ObjectNode hashed = Values.pick(step, HASHED);
    if (step.hasNonNull("timestamp")) {
      hashed.put("timestamp", seconds(step, "timestamp"));
    }
    if (!step.has("content")) {
      hashed.putObject("content");
    }
    chains.link(
        "",
        "prev_hash",
        link,
        link.isEmpty() || link.equals(START),
        FORMS.stream().map(form -> form.sha256(hashed).hex()).toArray(String[]::new));
  }

  static String seconds(JsonNode value, String key) {
    return Values.time(value, key).toInstant().truncatedTo(ChronoUnit.SECONDS).toString();
  }
}
