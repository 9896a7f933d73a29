package dev.onlooker.node.cli.terminal;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** Prints alerts, as the API gives them, for a person to read. */
public final class AlertViews {
  private AlertViews() {}

  public static void list(List<JsonNode> alerts, List<JsonNode> silences, PrintWriter out) {
    var table = new TextTable("ID", "SEVERITY", "KIND", "STATE", "SINCE", "LOG");
    alerts.stream()
        .sorted(Comparator.comparing(alert -> !text(alert, "severity").equals("critical")))
        .forEach(
            alert ->
                table.add(
                    text(alert, "id"),
                    text(alert, "severity"),
                    text(alert, "kind"),
                    text(alert, "state"),
                    time(alert, "since"),
                    text(alert, "origin")));
    if (alerts.isEmpty()) {
      out.println("No alerts.");
    } else {
      table.print(out);
    }
    if (!silences.isEmpty()) {
      var silenced = new TextTable("SILENCED UNTIL", "KIND", "LOG", "BY", "NOTE");
      silences.forEach(
          silence ->
              silenced.add(
                  time(silence, "until"),
                  silence.path("kind").asText("every warning"),
                  silence.path("origin").asText("every log"),
                  text(silence, "by"),
                  text(silence, "note")));
      out.println();
      silenced.print(out);
    }
  }

  public static void show(JsonNode alert, PrintWriter out) {
    var table = new TextTable("Alert", text(alert, "id"));
    table.add("Kind", text(alert, "kind") + " (" + text(alert, "severity") + ")");
    table.add("Log", text(alert, "origin"));
    table.add("State", text(alert, "state"));
    table.add("Since", time(alert, "since"));
    table.add("What happened", text(alert, "summary"));
    table.add("What to do", text(alert, "action"));
    addAll(table, "Recent errors", alert.path("recentErrors"), JsonNode::asText);
    if (alert.path("history").path(0).has("evidenceSha256")) {
      table.add("Evidence", "/v1/alerts/" + text(alert, "id") + "/evidence");
    }
    addAll(table, "History", alert.path("history"), AlertViews::step);
    addAll(
        table,
        "Tries",
        alert.path("deliveries"),
        tried ->
            time(tried, "at")
                + "  "
                + text(tried, "state")
                + " to "
                + text(tried, "channel")
                + ": "
                + tried.path("error").asText("ok"));
    table.print(out);
  }

  private static void addAll(
      TextTable table, String heading, JsonNode items, Function<JsonNode, String> line) {
    for (int i = 0; i < items.size(); i++) {
      table.add(i == 0 ? heading : "", line.apply(items.get(i)));
    }
  }

  /** One step of an alert's history. */
  public static String step(JsonNode step) {
    return time(step, "at")
        + "  "
        + text(step, "step")
        + (step.has("channel") ? " to " + text(step, "channel") : "")
        + (step.has("until") ? " until " + time(step, "until") : "")
        + (step.has("by") ? " by " + text(step, "by") : "")
        + (text(step, "note").isEmpty() ? "" : ": " + text(step, "note"));
  }

  /** In whole seconds, or a dash. */
  public static String time(JsonNode json, String key) {
    return json.path(key).asText("-").replaceFirst("\\.[0-9]+Z$", "Z");
  }

  private static String text(JsonNode json, String key) {
    return json.path(key).asText("");
  }
}
