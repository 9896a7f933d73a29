package dev.onlooker.node.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.AlertViews;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "status", description = "Print a running node's logs, peers and channels.")
public final class StatusCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;

  @Override
  public void run() {
    AdminClient node = AdminClient.forReading(config);
    PrintWriter out = spec.commandLine().getOut();
    List<JsonNode> logs = node.all("/v1/logs", "logs");
    out.printf(
        "%s has %s and %s.%n",
        node.get("/v1/witness").path("name").asText(),
        TextTable.count(logs.size(), "log"),
        TextTable.count(node.all("/v1/alerts?state=open", "alerts").size(), "open alert"));
    JsonNode recovery = node.getIfThere("/v1/recovery");
    if (!recovery.path("state").asText("signing").equals("signing")) {
      out.println(Text.printable(recovery.path("summary").asText()));
    }
    recovery
        .path("storeWarnings")
        .forEach(it -> out.println(Text.printable("Warning: " + it.asText())));
    print(
        out,
        new TextTable("LOG", "STATUS", "SIZE", "LAST COSIGNED", "ALERTS", "LAST ERROR"),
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
                log.path("lastError").asText("")));
    print(
        out,
        new TextTable("PEER", "NAME", "LAST HEARD", "LAST ERROR"),
        node.all("/v1/peers", "peers"),
        peer ->
            List.of(
                peer.path("url").asText(),
                peer.path("name").asText("-"),
                AlertViews.time(peer, "lastHeard"),
                peer.path("lastError").asText("")));
    print(
        out,
        new TextTable("REMEMBERED BY", "OUR KEY THERE", "ITS KEY HERE", "NOTE"),
        recovery.path("parties").valueStream().toList(),
        party ->
            List.of(
                party.path("name").asText(),
                party.path("itsCopyOfOurKey").asText(),
                party.path("ourCopyOfItsKey").asText(),
                noteOn(party)));
    if (node.isAdmin()) {
      print(
          out,
          new TextTable("CHANNEL", "WAITING", "LAST ERROR"),
          node.all("/v1/channels", "channels"),
          channel ->
              List.of(
                  channel.path("name").asText(),
                  channel.path("waiting"),
                  channel.path("lastError").asText("")));
    }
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

  private static void print(
      PrintWriter out, TextTable table, List<JsonNode> items, Function<JsonNode, List<?>> row) {
    if (!items.isEmpty()) {
      items.forEach(item -> table.add(row.apply(item).toArray()));
      out.println();
      table.print(out);
    }
  }
}
