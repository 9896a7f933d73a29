package dev.onlooker.node.cli.demo;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.bench.Bench;
import dev.onlooker.node.bench.Fleet;
import dev.onlooker.node.bench.Load;
import dev.onlooker.node.bench.Result;
import dev.onlooker.node.cli.client.HttpOptions;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.ProgressLine;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Urls;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "bench",
    description =
        "Measure a C2SP tlog-witness. With no URL, write the list of logs that it must be given"
            + " first.",
    sortOptions = false)
public final class BenchCommand implements Callable<Integer> {
  private static final int MOST_LOGS = 1_000_000;
  private static final int MOST_CONNECTIONS = 10_000;
  private static final int MOST_REQUESTS = 1_000_000;

  @Spec private CommandSpec command;

  @Parameters(
      paramLabel = "URL",
      arity = "0..1",
      description = "The witness. Use only one that is yours to load.")
  private @Nullable String url;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "bench",
      description = "The folder for the logs' secret and lists. Default: ${DEFAULT-VALUE}.")
  private Path folder;

  @Option(
      names = "--logs",
      paramLabel = "N",
      defaultValue = "1000",
      description = "Default: ${DEFAULT-VALUE}.")
  private int logs;

  @Option(
      names = "--connections",
      paramLabel = "N",
      defaultValue = "64",
      description = "Default: ${DEFAULT-VALUE}.")
  private int connections;

  @Option(
      names = "--requests",
      paramLabel = "N",
      defaultValue = "50000",
      description = "How many to time. Default: ${DEFAULT-VALUE}.")
  private int requests;

  @Option(
      names = "--warm-up",
      paramLabel = "N",
      description = "How many to send before those. Default: as many.")
  private @Nullable Integer warmUp;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Requests a second. Default: as fast as they are answered.")
  private @Nullable Integer rate;

  @Option(
      names = "--witness",
      paramLabel = "VKEY",
      description = "The witness's key; may be repeated. An Onlooker node is asked for its own.")
  private List<String> witnesses = new ArrayList<>();

  @Option(names = "--json", description = "Print the result as JSON.")
  private boolean json;

  @Mixin private HttpOptions network;

  @Override
  public Integer call() {
    within("--logs", logs, 1, MOST_LOGS);
    var load =
        new Load(
            within("--connections", connections, 1, MOST_CONNECTIONS),
            within("--requests", requests, 1, MOST_REQUESTS),
            rate == null
                ? OptionalDouble.empty()
                : OptionalDouble.of(within("--rate", rate, 1, MOST_REQUESTS)));
    Load warm =
        Load.flatOut(
            connections, warmUp == null ? requests : within("--warm-up", warmUp, 0, MOST_REQUESTS));
    PrintWriter out = command.commandLine().getOut();
    if (url == null) {
      new Fleet(folder, logs).writeLists();
      explainLists(out);
      return ExitCode.OK;
    }
    Result result = measure(Urls.any("URL", url), warm, load);
    out.println(json ? Json.pretty(toJson(result)).strip() : toText(result));
    return result.errors().isEmpty() ? ExitCode.OK : ExitCode.FAILED;
  }

  private static int within(String option, int value, int least, int most) {
    if (value < least || value > most) {
      throw new ConfigException(
          String.format(Locale.ROOT, "%s must be from %,d to %,d", option, least, most));
    }
    return value;
  }

  private void explainLists(PrintWriter out) {
    Path list = folder.toAbsolutePath().resolve(Fleet.NETWORK_LIST);
    out.printf(
        """
        Wrote a list of %s. Give it to a witness that is for testing only:

          Onlooker     logLists: ["%2$s"]
          litewitness  witnessctl pull-logs -db DB -source %2$s
          omniwitness  --additional_logs %3$s

        Then run this command again with the witness's URL.
        """,
        TextTable.count(logs, "log"), list, list.resolveSibling(Fleet.OMNIWITNESS_LIST));
  }

  private Result measure(URI target, Load warm, Load load) {
    try (var http = new OutboundHttp(network.settings())) {
      List<NoteKey> keys = witnessKeys(http, target);
      var fleet = new Fleet(folder, logs);
      if (Files.notExists(folder.resolve(Fleet.NETWORK_LIST))) {
        fleet.writeLists();
      }
      var bench = new Bench(http.vertx(), http.fetcher(), target, fleet, keys);
      var progress = new ProgressLine(bench::progress);
      try (progress) {
        bench.introduce();
        bench.sign(warm);
        bench.run(warm);
        bench.sign(load);
        return bench.run(load);
      }
    }
  }

  private List<NoteKey> witnessKeys(OutboundHttp http, URI target) {
    List<NoteKey> keys = OptionValues.witnesses(witnesses);
    return keys.isEmpty() ? askForKeys(http, target) : keys;
  }

  private static List<NoteKey> askForKeys(OutboundHttp http, URI target) {
    try {
      byte[] answer = http.fetcher().get(UrlPrefix.join(target, "/v1/witness")).await();
      var keys = new ArrayList<NoteKey>();
      for (JsonNode key : Json.array(Json.parse(Text.utf8(answer, "its answer")), "keys")) {
        keys.add(NoteKey.parse(key.asText()).asWitness());
      }
      if (keys.isEmpty()) {
        throw new MalformedException("it lists none");
      }
      return keys;
    } catch (FetchException | MalformedException e) {
      throw new CommandException(
          "cannot learn the witness's key ("
              + e.getMessage()
              + "); check the URL, or give the key with --witness");
    }
  }

  private static double millis(Duration time) {
    return (double) TimeUnit.NANOSECONDS.toMicros(time.toNanos()) / 1000;
  }

  private static String statusName(int status) {
    return status == 0 ? "no answer" : Integer.toString(status);
  }

  private static ObjectNode toJson(Result result) {
    ObjectNode json =
        Json.object()
            .put("cosigned", result.cosigned())
            .put("seconds", millis(result.took()) / 1000)
            .put("perSecond", Math.round(result.perSecond()))
            .put("p50Millis", millis(result.p50()))
            .put("p99Millis", millis(result.p99()))
            .put("verified", result.verified());
    ObjectNode errors = json.putObject("errors");
    result.errors().forEach((status, count) -> errors.put(statusName(status), count));
    return json;
  }

  private static String toText(Result result) {
    return String.format(
        Locale.ROOT,
        """
        rate      %,.0f cosignatures a second (%,d in %.1f s)
        latency   p50 %.2f ms, p99 %.2f ms
        errors    %s
        verified  %,d of the cosignatures\
        """,
        result.perSecond(),
        result.cosigned(),
        millis(result.took()) / 1000,
        millis(result.p50()),
        millis(result.p99()),
        result.errors().isEmpty()
            ? "none"
            : result.errors().entrySet().stream()
                .map(
                    error ->
                        String.format(
                            Locale.ROOT, "%,d (%s)", error.getValue(), statusName(error.getKey())))
                .collect(Collectors.joining(", ")),
        result.verified());
  }
}
