package dev.onlooker.node.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.telemetry.Terminal;
import dev.onlooker.witness.wire.Json;
import java.io.PrintWriter;
import java.net.URLEncoder;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "status",
    description = "Print what is wrong with a running node, then its logs, peers and channels.")
public final class StatusCommand implements Runnable {
  /** With more logs than this, those that are well would push the rest off the screen. */
  private static final int SCREENFUL = 25;

  private static final int MOST_MATCHES = 1000;

  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;

  @Parameters(
      paramLabel = "FILTER",
      arity = "0..1",
      description =
          "Only the logs and alerts with this in their origin, kind or cause; or a status, such as"
              + " failing; or critical or warning.")
  private String filter = "";

  @Option(names = "--all", description = "List every log, however many there are.")
  private boolean all;

  @Option(
      names = "--brief",
      description = "Of many logs, list only the worst, as is done on a terminal.")
  private boolean brief;

  @Option(
      names = "--json",
      description = "Print one JSON object, with up to 1000 logs unless --all is given.")
  private boolean json;

  @Override
  public void run() {
    ObjectNode status = gather(AdminClient.forReading(config));
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.print(Json.pretty(status));
      out.flush();
    } else {
      new StatusReport(status, listsEverything() ? Integer.MAX_VALUE : SCREENFUL, out).print();
    }
  }

  private ObjectNode gather(AdminClient node) {
    JsonNode counts = node.get("/v1/status");
    JsonNode recovery = node.getIfThere("/v1/recovery");
    ObjectNode status =
        Json.object()
            .put("name", node.get("/v1/witness").path("name").asText())
            .put("admin", node.isAdmin());
    status.set("openAlerts", counts.path("openAlerts"));
    status.set("logsByStatus", counts.path("logs"));
    status.set("recovery", recovery);
    if (!filter.isBlank()) {
      status.put("filter", filter);
    }
    String words = URLEncoder.encode(filter.strip(), UTF_8);
    status.putArray("alertGroups").addAll(alertGroups(node, words));
    addLogs(status, node, "/v1/logs?order=severity&search=" + words);
    // The node says the same once it has raised its alert, which is a moment after it stops.
    if (!recovery.path("state").asText("signing").equals("signing")) {
      for (JsonNode log : status.path("logs")) {
        if (log.path("status").asText().equals("ok")) {
          ((ObjectNode) log).put("status", "waiting");
        }
      }
    }
    status.putArray("peers").addAll(node.all("/v1/peers", "peers"));
    if (node.isAdmin()) {
      addReading(status, node, "/v1/logs?entries=true&order=severity&search=" + words);
      status.putArray("channels").addAll(node.all("/v1/channels", "channels"));
    }
    return status;
  }

  private static List<JsonNode> alertGroups(AdminClient node, String words) {
    return node.getIfThere("/v1/alert-groups?q=" + words).path("groups").valueStream().toList();
  }

  /** A log may be well, and so not listed, while its entries are far behind. */
  private void addReading(ObjectNode status, AdminClient node, String path) {
    ArrayNode reading = status.putArray("reading");
    // A node of an earlier release ignores the filter, and lists every log.
    if (!node.get(path + "&limit=1").path("logs").path(0).has("entries")) {
      return;
    }
    for (JsonNode log : node.all(path, "logs")) {
      if (log.path("entries") instanceof ObjectNode entries) {
        reading.addObject().put("origin", log.path("origin").asText()).setAll(entries);
      }
    }
  }

  private boolean listsEverything() {
    // A script that reads the table expects every log.
    return all || !(json || brief || Terminal.showsOutput());
  }

  private void addLogs(ObjectNode status, AdminClient node, String path) {
    ArrayNode logs = status.putArray("logs");
    if (listsEverything()) {
      logs.addAll(node.all(path, "logs"));
      status.put("moreLogs", false);
      return;
    }
    boolean isGlance = filter.isBlank() && !json;
    JsonNode page = node.get(path + "&limit=" + (isGlance ? SCREENFUL : MOST_MATCHES));
    boolean more = page.hasNonNull("next");
    status.put("moreLogs", more);
    page.path("logs")
        .valueStream()
        .filter(log -> !more || !isGlance || log.has("severity"))
        .forEach(logs::add);
  }
}
