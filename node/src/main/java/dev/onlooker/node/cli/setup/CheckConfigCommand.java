package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.catalog.Roster;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.http.TlsFiles;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import io.vertx.core.Future;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "check-config", description = "Check a configuration, without starting a node.")
public final class CheckConfigCommand implements Callable<Integer> {
  private static final int PROBES_AT_ONCE = 64;

  @Spec private CommandSpec spec;
  @Mixin private ConfigOption option;

  @Option(
      names = "--probe",
      description =
          "Also fetch each list, each log's head and each peer's keys, once. Without this it opens"
              + " no connection.")
  private boolean probe;

  @Override
  public Integer call() throws InterruptedException {
    Config config = option.read();
    if (!probe && config.tls().isEmpty()) {
      report(config, Optional.empty());
      return ExitCode.OK;
    }
    try (var http = new OutboundHttp(config.http())) {
      config.tls().ifPresent(files -> TlsFiles.read(files).requireMatching(files, http.vertx()));
      Optional<Fetcher> fetcher = probe ? Optional.of(http.fetcher()) : Optional.empty();
      Collection<LogConfig> logs = report(config, fetcher);
      boolean allAnswer = fetcher.isEmpty() || probe(logs, fetcher.get());
      if (fetcher.isPresent()) {
        PeerKeyReport.print(config, fetcher.get(), spec.commandLine().getOut());
      }
      return allAnswer ? ExitCode.OK : ExitCode.FAILED;
    }
  }

  private Collection<LogConfig> report(Config config, Optional<Fetcher> fetcher) {
    var roster = new Roster(config);
    var notes = new ArrayList<String>();
    var summary = new TextTable("  name", config.name());
    for (ListConfig source : config.logLists()) {
      Optional<LogList> list = load(source, fetcher);
      list.ifPresent(loaded -> notes.addAll(loaded.notes()));
      list.ifPresent(loaded -> roster.take(source, loaded.logs(), notes::add));
      summary.add(
          "  list",
          source
              + list.map(loaded -> ": " + loaded.logs().size() + " logs")
                  .orElse(" (--probe fetches it)"));
    }
    Collection<LogConfig> logs = roster.active(notes::add);
    long polled = logs.stream().filter(LogConfig::isPolled).count();
    logs.forEach(
        log ->
            log.trail()
                .filter(trail -> trail.isFile() && Files.notExists(Path.of(trail.place())))
                .ifPresent(
                    trail ->
                        notes.add(
                            log.origin() + ": there is no " + Path.of(trail.place()) + " yet")));
    summary.add("  listen", config.listen() + (config.tls().isPresent() ? ", with TLS" : ""));
    summary.add(
        "  data",
        config.data()
            + (Files.isDirectory(config.data()) ? "" : " (not there yet: see \"onlooker init\")"));
    summary.add("  logs", polled + " polled, " + (logs.size() - polled) + " push-only");
    config
        .cluster()
        .ifPresent(
            cluster ->
                summary.add("  cluster", cluster.listen() + ", with members " + cluster.members()));
    config.store().ifPresent(store -> summary.add("  store", store));
    config.peers().forEach(peer -> summary.add("  peer", peer.url()));
    config.bastion().ifPresent(bastion -> summary.add("  bastion", bastion.addresses()));
    config.alerts().forEach(route -> summary.add("  channel", route.name()));
    config.admin().ifPresent(admin -> summary.add("  admin", admin.listen()));
    notes.forEach(note -> summary.add("  note", note));
    spec.commandLine().getOut().println(option.file() + " is valid.");
    summary.print(spec.commandLine().getOut());
    return logs;
  }

  private static Optional<LogList> load(ListConfig list, Optional<Fetcher> fetcher) {
    Optional<byte[]> content =
        list.isFile()
            ? Optional.of(LogList.readFile(list))
            : fetcher.map(http -> http.get(LogList.request(list)).await().body());
    return content.map(bytes -> LogList.parse(list.toString(), bytes));
  }

  private boolean probe(Collection<LogConfig> logs, Fetcher fetcher) {
    List<KnownLog> polled =
        logs.stream()
            .map(log -> new KnownLog(log, fetcher))
            .filter(log -> log.source().isPresent())
            .toList();
    var table = new TextTable("ORIGIN", "TYPE", "SIZE", "RESULT");
    boolean allAnswer = true;
    for (int from = 0; from < polled.size(); from += PROBES_AT_ONCE) {
      List<KnownLog> some = polled.subList(from, Math.min(polled.size(), from + PROBES_AT_ONCE));
      List<Future<Head>> heads =
          some.stream().map(log -> log.fetchHead(Clock.systemUTC())).toList();
      Future.join(heads).otherwiseEmpty().await();
      for (int i = 0; i < some.size(); i++) {
        Future<Head> head = heads.get(i);
        table.add(
            some.get(i).origin(),
            some.get(i).config().type().orElseThrow().id(),
            head.succeeded() ? head.result().size() : "-",
            head.succeeded() ? "ok" : String.valueOf(head.cause().getMessage()));
        allAnswer &= head.succeeded();
      }
    }
    spec.commandLine().getOut().println();
    table.print(spec.commandLine().getOut());
    return allAnswer;
  }
}
