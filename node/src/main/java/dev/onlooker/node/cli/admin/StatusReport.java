package dev.onlooker.node.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.onlooker.node.cli.terminal.AlertViews;
import dev.onlooker.node.cli.terminal.Figures;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Prints what {@link StatusCommand} has gathered, for a person, with what is wrong first.
 *
 * @param mostRead how many of the logs whose entries are read to list
 */
record StatusReport(JsonNode status, int mostRead, PrintWriter out) {
  private static final int NAMED_PER_GROUP = 3;

  void print() {
    JsonNode open = status.path("openAlerts");
    long critical = open.path("critical").asLong();
    long logs = status.path("logsByStatus").valueStream().mapToLong(JsonNode::asLong).sum();
    line(
        "%s has %s and %s%s."
            .formatted(
                status.path("name").asText(),
                TextTable.count(logs, "log"),
                TextTable.count(critical + open.path("warning").asLong(), "open alert"),
                critical == 0 ? "" : ", " + critical + " critical"));
    JsonNode recovery = status.path("recovery");
    if (!recovery.path("state").asText("signing").equals("signing")) {
      line(recovery.path("summary").asText());
    }
    recovery.path("storeWarnings").forEach(warning -> line("Warning: " + warning.asText()));
    status.path("alertGroups").forEach(this::group);
    logs(logs);
    reading();
    others();
    if (!status.path("admin").asBoolean()) {
      out.println();
      line(
          "Private logs, and the details of alerts about this node itself, show only"
              + " with admin.listen.");
    }
  }

  private void group(JsonNode group) {
    long count = group.path("count").asLong();
    JsonNode alerts = group.path("alerts");
    String noun = group.path("aboutLogs").asBoolean() ? "log" : "alert";
    String heading =
        (group.path("severity").asText().equals("critical") ? "CRITICAL  " : "warning  ")
            + group.path("kind").asText()
            + "  ";
    out.println();
    if (alerts.isEmpty()) {
      line(heading + TextTable.count(count, "more " + noun) + "; see \"onlooker alerts list\"");
      return;
    }
    line(
        heading
            + (count == 1 ? alerts.path(0).path("origin").asText() : TextTable.count(count, noun))
            + ", since "
            + AlertViews.time(group, "since"));
    line("  What to do: " + group.path("action").asText());
    if (group.has("cause")) {
      line("  Cause: " + group.path("cause").asText());
    }
    if (count == 1) {
      line("  More: onlooker alerts show " + alerts.path(0).path("id").asText());
    } else {
      line(
          "  Of: "
              + alerts
                  .valueStream()
                  .limit(NAMED_PER_GROUP)
                  .map(alert -> alert.path("origin").asText())
                  .collect(Collectors.joining(", "))
              + (count > NAMED_PER_GROUP ? " and " + (count - NAMED_PER_GROUP) + " more" : ""));
    }
  }

  private void logs(long total) {
    JsonNode logs = status.path("logs");
    table(
        new TextTable("LOG", "STATUS", "SIZE", "LAST COSIGNED", "ALERTS", "CAUSE"),
        logs,
        log ->
            List.of(
                log.path("origin").asText(),
                log.path("status").asText()
                    + (log.path("halted").asBoolean() && log.has("alert") ? ", halted" : ""),
                log.path("size"),
                AlertViews.time(log, "cosignedAt"),
                log.path("openAlerts")
                    .valueStream()
                    .map(JsonNode::asText)
                    .reduce((some, next) -> some + "," + next)
                    .orElse("-"),
                log.path("cause").asText(log.path("lastError").asText(""))));
    if (status.has("filter") && logs.isEmpty()) {
      out.println();
      line("No log matches " + Text.quote(status.path("filter").asText()) + ".");
    } else if (status.has("filter") && status.path("moreLogs").asBoolean()) {
      line("More logs match; --all lists them.");
    } else if (status.path("moreLogs").asBoolean()) {
      out.println();
      line(
          "%s not shown; --all lists them. In all: %s."
              .formatted(
                  TextTable.count(total - logs.size(), "log"),
                  status
                      .path("logsByStatus")
                      .propertyStream()
                      .filter(count -> count.getValue().asLong() > 0)
                      .map(count -> count.getValue() + " " + count.getKey())
                      .collect(Collectors.joining(", "))));
    }
  }

  private void reading() {
    JsonNode reading = status.path("reading");
    ArrayNode worst = Json.object().arrayNode();
    reading
        .valueStream()
        .sorted(
            Comparator.comparing((JsonNode log) -> log.hasNonNull("error"))
                .thenComparingLong(log -> log.path("behind").asLong())
                .reversed())
        .limit(mostRead)
        .forEach(worst::add);
    table(
        new TextTable(
            "ENTRIES OF", "POSITION", "BEHIND", "RATE", "CATCHES UP", "PASSED OVER", "LAST ERROR"),
        worst,
        log ->
            List.of(
                log.path("origin").asText(),
                log.path("position"),
                log.path("behind"),
                Figures.rate(log.path("perSecond").asDouble()),
                outlook(log),
                log.path("passedOver"),
                log.path("error").asText("")));
    if (reading.size() > worst.size()) {
      line(
          "The entries of %s are read too; --all lists them."
              .formatted(TextTable.count(reading.size() - worst.size(), "more log")));
    }
  }

  private static String outlook(JsonNode reading) {
    if (reading.path("behind").asLong() == 0) {
      return reading.path("secondsToCatchUp").isNumber() ? "up to date" : "not begun";
    }
    JsonNode seconds = reading.path("secondsToCatchUp");
    return seconds.isNumber()
        ? "in " + Figures.duration(Duration.ofSeconds(Math.max(1, seconds.asLong())))
        : "not gaining";
  }

  private void others() {
    table(
        new TextTable("PEER", "NAME", "LAST HEARD", "LAST ERROR"),
        status.path("peers"),
        peer ->
            List.of(
                peer.path("url").asText(),
                peer.path("name").asText("-"),
                AlertViews.time(peer, "lastHeard"),
                peer.path("lastError").asText("")));
    table(
        new TextTable("REMEMBERED BY", "OUR KEY THERE", "ITS KEY HERE", "NOTE"),
        status.path("recovery").path("parties"),
        party ->
            List.of(
                party.path("name").asText(),
                party.path("itsCopyOfOurKey").asText(),
                party.path("ourCopyOfItsKey").asText(),
                noteOn(party)));
    table(
        new TextTable("CHANNEL", "WAITING", "LAST ERROR"),
        status.path("channels"),
        channel ->
            List.of(
                channel.path("name").asText(),
                channel.path("waiting"),
                channel.path("lastError").asText("")));
  }

  private static String noteOn(JsonNode party) {
    if (party.path("awaited").asBoolean()) {
      return "awaited: " + party.path("problem").asText("it has not answered yet");
    }
    if (party.path("itsCopyOfOurKey").asText().equals("unknown")) {
      return party.path("problem").asText("it is not known to remember anything of ours");
    }
    return party.hasNonNull("mismatch") ? "key mismatch: " + party.path("mismatch").asText() : "";
  }

  private void table(TextTable table, JsonNode items, Function<JsonNode, List<?>> row) {
    if (!items.isEmpty()) {
      items.forEach(item -> table.add(row.apply(item).toArray()));
      out.println();
      table.print(out);
    }
  }

  private void line(String text) {
    out.println(Text.printable(text));
  }
}
