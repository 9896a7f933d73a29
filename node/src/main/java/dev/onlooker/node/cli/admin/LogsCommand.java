package dev.onlooker.node.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "logs",
    description = "List, add, disable, enable and resume the logs of a running node.",
    synopsisSubcommandLabel = "COMMAND")
public final class LogsCommand {
  @Spec private CommandSpec spec;

  @Command(name = "list", description = "Print a table of its logs.")
  void list(@Mixin ConfigOption config) {
    var table = new TextTable("ORIGIN", "TYPE", "SIZE", "STATUS");
    for (JsonNode log : AdminClient.forReading(config).all("/v1/logs", "logs")) {
      table.add(
          log.path("origin").asText(),
          log.has("url") || log.has("format") ? log.path("type").asText() : "push",
          log.path("size"),
          log.path("status").asText());
    }
    table.print(spec.commandLine().getOut());
  }

  @Command(
      name = "add",
      description =
          "Add a log, or change one that is not in the configuration file. The store remembers it.")
  void add(
      @Mixin ConfigOption config,
      @Parameters(paramLabel = "ORIGIN") String origin,
      @Option(
              names = "--key",
              required = true,
              paramLabel = "KEY",
              description = "The log's key. May be repeated.")
          List<String> keys,
      @Option(names = "--type", paramLabel = "TYPE", description = "How to poll it.")
          @Nullable String type,
      @Option(names = "--url", paramLabel = "URL", description = "Where to poll it.")
          @Nullable String url,
      @Option(names = "--poll", paramLabel = "TIME", description = "How often.")
          @Nullable String poll,
      @Option(names = "--allow-http", description = "Let an AGTP log use plain http.")
          boolean allowHttp) {
    ObjectNode entry =
        Json.object()
            .put("origin", origin)
            .put("type", type)
            .put("url", url)
            .put("poll", poll)
            .put("allowHttp", allowHttp);
    ArrayNode written = entry.putArray("key");
    OptionValues.keys("--key", keys).forEach(key -> written.add(key.toString()));
    new AdminClient(config).post("/v1/logs", OptionValues.log(entry).toJson());
    spec.commandLine().getOut().println("Added " + origin + ".");
  }

  @Command(
      name = "disable",
      description =
          "Stop polling and cosigning a log. It keeps its head, and no list enables it again.")
  void disable(@Mixin ConfigOption config, @Parameters(paramLabel = "ORIGIN") String origin) {
    new AdminClient(config).post("/v1/logs/" + Log.idOf(origin) + "/disable", Json.object());
    spec.commandLine().getOut().println("Disabled " + origin + ".");
  }

  @Command(name = "enable", description = "Undo disable.")
  void enable(@Mixin ConfigOption config, @Parameters(paramLabel = "ORIGIN") String origin) {
    new AdminClient(config).post("/v1/logs/" + Log.idOf(origin) + "/enable", Json.object());
    spec.commandLine().getOut().println("Enabled " + origin + ".");
  }

  @Command(
      name = "resume",
      description =
          "Cosign a log again after \"onFork: halt\", on the branch that the witness was on.")
  void resume(
      @Mixin ConfigOption config,
      @Parameters(paramLabel = "ORIGIN") String origin,
      @Mixin RemarkOptions remark) {
    new AdminClient(config).post("/v1/logs/" + Log.idOf(origin) + "/resume", remark.toJson());
    spec.commandLine().getOut().println("Resumed " + origin + ".");
  }
}
