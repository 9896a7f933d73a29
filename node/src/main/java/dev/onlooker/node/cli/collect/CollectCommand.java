package dev.onlooker.node.cli.collect;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.node.cli.client.HttpOptions;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.Signals;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.PolicyFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Collector;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "collect",
    description =
        "Gather a quorum of cosignatures for a log's head, from the witnesses of a policy.",
    sortOptions = false)
public final class CollectCommand implements Callable<Integer> {
  /** With --watch, a head that has not changed is cosigned again this often, to stay fresh. */
  private static final Duration REFRESH = Duration.ofMinutes(1);

  @Spec private CommandSpec spec;

  @Option(
      names = "--policy",
      required = true,
      paramLabel = "FILE",
      description = "The witnesses, with their URLs, and the quorum.")
  private Path policyFile;

  @Option(
      names = "--origin",
      paramLabel = "ORIGIN",
      description = "The log. Not needed if the policy has one log only.")
  private @Nullable String origin;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description = "Its key, if the policy does not have it.")
  private List<String> keys = new ArrayList<>();

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "Its URL, if the policy does not have it.")
  private @Nullable String url;

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      defaultValue = "tiles",
      description = "Its type (default: ${DEFAULT-VALUE}).")
  private String type;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Where to write the cosigned head, atomically (default: standard output).")
  private @Nullable Path out;

  @Option(names = "--watch", description = "Keep doing so until SIGTERM or Ctrl-C.")
  private boolean watch;

  @Option(
      names = "--poll",
      paramLabel = "TIME",
      defaultValue = "1s",
      description = "With --watch, how often to look at the log (default: ${DEFAULT-VALUE}).")
  private String poll;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "How long to give the log, and each witness (default: 10s).")
  private @Nullable String timeout;

  @Mixin private HttpOptions network;

  private @Nullable Attested written;
  private Instant writtenAt = Instant.MIN;

  @Override
  public Integer call() {
    Policy policy = PolicyFile.read(policyFile);
    LogConfig config = logIn(policy);
    FetchSettings settings =
        network.settings(
            Optional.ofNullable(timeout).map(given -> OptionValues.duration("--timeout", given)));
    Duration interval = OptionValues.duration("--poll", poll);
    try (var http = new OutboundHttp(settings)) {
      var search = new QuorumSearch(policy, config, http.fetcher(), settings.timeout());
      if (watch) {
        watch(search, interval);
      } else {
        collect(search);
      }
      return ExitCode.OK;
    }
  }

  private LogConfig logIn(Policy policy) {
    List<NoteKey> given = OptionValues.keys("--key", keys);
    String name =
        Optional.ofNullable(origin)
            .or(() -> given.stream().flatMap(key -> key.name().stream()).findFirst())
            .or(
                () ->
                    policy.logs().stream()
                        .map(Policy.KnownLog::origin)
                        .findAny()
                        .filter(
                            any ->
                                policy.logs().stream().allMatch(log -> log.origin().equals(any))))
            .orElseThrow(() -> new ConfigException("say which log with --origin"));
    String where =
        Optional.ofNullable(url)
            .or(
                () ->
                    policy.logs().stream()
                        .filter(log -> log.origin().equals(name))
                        .flatMap(log -> log.url().stream())
                        .findFirst()
                        .map(URI::toString))
            .orElseThrow(
                () ->
                    new ConfigException(
                        "give the log's URL with --url, or on its line of the policy"));
    ObjectNode entry =
        Json.object()
            .put("origin", name)
            .put("type", type)
            .put("url", where)
            .put("allowHttp", true);
    ArrayNode all = entry.putArray("key");
    Stream.concat(given.stream(), policy.keysOf(name).stream())
        .forEach(key -> all.add(key.toString()));
    if (all.isEmpty()) {
      throw new ConfigException("give the log's key with --key, or on a log line of the policy");
    }
    return LogConfig.fromJson("the log", entry.toString());
  }

  private void watch(QuorumSearch search, Duration interval) {
    CompletableFuture<Void> stop = Signals.stop();
    String lastError = "";
    while (!stop.isDone()) {
      try {
        collect(search);
        lastError = "";
      } catch (CommandException | FetchException e) {
        if (!lastError.equals(e.getMessage())) {
          spec.commandLine().getErr().println(Text.printable(e.getMessage() + "; trying again"));
        }
        lastError = String.valueOf(e.getMessage());
      }
      stop.copy().completeOnTimeout(null, interval.toMillis(), TimeUnit.MILLISECONDS).join();
    }
  }

  private void collect(QuorumSearch search) {
    Head head = search.fetchHead();
    if (written != null
        && (head.size() < written.head().size()
            || (head.state().equals(written.head().state())
                && writtenAt.plus(REFRESH).isAfter(Instant.now())))) {
      return;
    }
    Collector.Result result = search.collect(head);
    head = result.head().head();
    List<String> failures =
        result.failures().entrySet().stream()
            .map(failure -> failure.getKey() + ": " + failure.getValue())
            .toList();
    if (!result.quorumMet()) {
      throw new CommandException(
          "no quorum for size " + head.size() + "; " + String.join("; ", failures));
    }
    write(result.head().published());
    written = result.head();
    writtenAt = Instant.now();
    PrintWriter err = spec.commandLine().getErr();
    err.println(
        Text.printable(
            head.origin()
                + ": size "
                + head.size()
                + " has its quorum, with "
                + result.head().cosignatures().size()
                + " cosignatures"));
    failures.forEach(failure -> err.println(Text.printable("  " + failure)));
  }

  private void write(byte[] published) {
    if (out == null) {
      System.out.writeBytes(published);
      System.out.flush();
      return;
    }
    try {
      DurableFiles.publish(out, published);
    } catch (IOException e) {
      throw new CommandException("cannot write " + out + ": " + DurableFiles.reason(e));
    }
  }
}
