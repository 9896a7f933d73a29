package dev.onlooker.node.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.AlertViews;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "alerts",
    description =
        "List, show, acknowledge and silence a running node's alerts, and test its channels.",
    synopsisSubcommandLabel = "[COMMAND]")
public final class AlertsCommand implements Runnable {
  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The node's configuration. Required.")
  private @Nullable Path file;

  @Option(names = "--all", description = "List resolved alerts too.")
  private boolean all;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public void run() {
    list(false, false);
  }

  private ConfigOption config() {
    if (file == null) {
      throw new ConfigException("give the node's configuration with --config");
    }
    return new ConfigOption(file);
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  @Command(
      name = "list",
      description = "Print the open alerts, and the silences. This is the default.")
  void list(
      @Option(names = "--all", description = "Resolved ones too.") boolean resolvedToo,
      @Option(names = "--json", description = "Print JSON.") boolean asJson) {
    AdminClient node = AdminClient.forReading(config());
    List<JsonNode> alerts =
        node.all("/v1/alerts" + (all || resolvedToo ? "" : "?state=open"), "alerts");
    List<JsonNode> silences = node.isAdmin() ? node.all("/v1/silences", "silences") : List.of();
    if (json || asJson) {
      ObjectNode both = Json.object();
      both.putArray("alerts").addAll(alerts);
      both.putArray("silences").addAll(silences);
      out().print(Json.pretty(both));
      out().flush();
    } else {
      AlertViews.list(alerts, silences, out());
    }
  }

  @Command(name = "show", description = "Print an alert, its history and the tries to deliver it.")
  void show(
      @Parameters(paramLabel = "ID") String id,
      @Option(names = "--json", description = "Print JSON.") boolean asJson) {
    JsonNode alert = AdminClient.forReading(config()).get(path(id));
    if (json || asJson) {
      out().println(Json.pretty(alert).strip());
    } else {
      AlertViews.show(alert, out());
    }
  }

  @Command(
      name = "acknowledge",
      aliases = "ack",
      description = "Record that you have seen an alert, and tell the channels.")
  void acknowledge(@Parameters(paramLabel = "ID") String id, @Mixin RemarkOptions remark) {
    new AdminClient(config()).post(path(id) + "/acknowledge", remark.toJson());
    out().println("Acknowledged " + id + ".");
  }

  @Command(name = "resolve", description = "Close a critical alert. Its evidence is kept.")
  void resolve(@Parameters(paramLabel = "ID") String id, @Mixin RemarkOptions remark) {
    new AdminClient(config()).post(path(id) + "/resolve", remark.toJson());
    out().println("Resolved " + id + ".");
  }

  @Command(
      name = "silence",
      description =
          "Keep new alerts from the channels for a time: those like ID, or those of a log or a"
              + " kind. With no kind, only warnings.")
  void silence(
      @Parameters(paramLabel = "ID", arity = "0..1") @Nullable String id,
      @Option(
              names = "--for",
              required = true,
              paramLabel = "TIME",
              description = "Such as 2h; 0 lifts the silence.")
          String length,
      @Option(names = "--log", paramLabel = "ORIGIN", description = "Only this log's.")
          @Nullable String origin,
      @Option(names = "--kind", paramLabel = "KIND", description = "Only this kind.")
          @Nullable String kind,
      @Option(names = "--everything", description = "Every warning of every log.")
          boolean everything,
      @Mixin RemarkOptions remark) {
    if (Stream.of(id != null, origin != null || kind != null, everything)
            .filter(given -> given)
            .count()
        != 1) {
      throw new ConfigException(
          "say what to silence: an alert's ID, or --log and --kind, or --everything");
    }
    boolean lifts = length.matches("0 ?[a-zA-Z]*");
    if (!lifts) {
      OptionValues.duration("--for", length);
    }
    new AdminClient(config())
        .post(
            id == null ? "/v1/silences" : path(id) + "/silence",
            remark
                .toJson()
                .put("for", lifts ? "0" : length)
                .put("origin", origin)
                .put("kind", kindNamed(kind)));
    out().println(lifts ? "The silence is lifted." : "Silenced for " + length + ".");
  }

  @Command(
      name = "test",
      description =
          "Send a test through every channel, whatever its filter, and report each. No node need be"
              + " running.")
  int test() {
    Config config = config().read();
    if (config.alerts().isEmpty()) {
      throw new ConfigException(file + " has no channels; add them under \"alerts\"");
    }
    try (var http = new OutboundHttp(config.http())) {
      var outlet = new Channel.Outlet(http.vertx(), http.fetcher(), config.http());
      Notice notice = Notice.test(config.name(), Instant.now());
      List<Future<Integer>> tries =
          config.alerts().stream().map(route -> route.channel().send(notice, outlet)).toList();
      boolean allWork = Future.join(tries).map(true).otherwise(false).await();
      var table = new TextTable("CHANNEL", "RESULT");
      for (int i = 0; i < tries.size(); i++) {
        table.add(
            config.alerts().get(i).name(),
            tries.get(i).succeeded() ? "ok" : "FAILED: " + tries.get(i).cause().getMessage());
      }
      table.print(out());
      return allWork ? ExitCode.OK : ExitCode.FAILED;
    }
  }

  private static @Nullable String kindNamed(@Nullable String typed) {
    return typed == null
        ? null
        : Alert.nameOf(
            OptionValues.oneOf("--kind", typed, List.of(Alert.Kind.values()), Alert::nameOf));
  }

  private static String path(String id) {
    if (!id.matches("\\p{XDigit}{24}")) {
      throw new ConfigException(
          Text.quote(id)
              + " is not an alert's ID, which has 24 hex digits; \"onlooker alerts\" lists them");
    }
    return "/v1/alerts/" + id.toLowerCase(Locale.ROOT);
  }
}
