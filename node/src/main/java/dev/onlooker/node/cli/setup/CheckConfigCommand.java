package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.catalog.ListLoader;
import dev.onlooker.node.catalog.Roster;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.config.Watching;
import dev.onlooker.node.http.TlsFiles;
import dev.onlooker.witness.wire.Failures;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.concurrent.ForkJoinPool;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "check-config", description = "Check a configuration, without starting a node.")
public final class CheckConfigCommand implements Callable<Integer> {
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
    try (var http = new OutboundHttp(config.http());
        var entries = new EntryReader(config.http(), OptionalLong.empty())) {
      config.tls().ifPresent(files -> TlsFiles.read(files).requireMatching(files, http.vertx()));
      Optional<Fetcher> fetcher = probe ? Optional.of(http.fetcher()) : Optional.empty();
      Collection<LogConfig> logs = report(config, fetcher);
      boolean allAnswer =
          fetcher.isEmpty()
              || LogProbe.print(logs, fetcher.get(), entries, spec.commandLine().getOut());
      if (fetcher.isPresent()) {
        PeerKeyReport.print(config, fetcher.get(), spec.commandLine().getOut());
      }
      return allAnswer ? ExitCode.OK : ExitCode.FAILED;
    }
  }

  private Collection<LogConfig> report(Config config, Optional<Fetcher> fetcher) {
    var roster = new Roster(config);
    var notes = new ArrayList<String>();
    var warnings = new ArrayList<String>();
    boolean complete = true;
    var summary = new TextTable("  name", config.name());
    for (ListConfig source : config.logLists()) {
      Optional<LogList> list = load(source, fetcher);
      list.ifPresent(loaded -> notes.addAll(loaded.notes()));
      list.ifPresent(loaded -> roster.take(source, loaded.logs(), notes::add));
      list.flatMap(loaded -> warning(source, loaded)).ifPresent(warnings::add);
      complete &= list.isPresent();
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
    summary.add("  data", config.data());
    summary.add("  logs", polled + " polled, " + (logs.size() - polled) + " push-only");
    addEntries(summary, config.watching(), logs);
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
    warnings.addAll(ConfigAdvice.warnings(config, logs, complete));
    warnings.forEach(warning -> summary.add("  warning", warning));
    spec.commandLine().getOut().println(option.file() + " is valid.");
    summary.print(spec.commandLine().getOut());
    return logs;
  }

  private static void addEntries(TextTable summary, Watching watching, Collection<LogConfig> logs) {
    long read = logs.stream().filter(log -> log.entries() != Entries.OFF).count();
    if (read > 0) {
      summary.add("  entries", "read from " + TextTable.count(read, "log"));
    }
    if (!watching.items().isEmpty()) {
      summary.add(
          "  watchlist",
          TextTable.count(watching.items().size(), "item")
              + ", and "
              + TextTable.count(watching.expected().keys().size(), "expected key"));
    }
  }

  private static Optional<LogList> load(ListConfig list, Optional<Fetcher> fetcher) {
    var loader = new ListLoader(list);
    Optional<byte[]> content =
        loader.isLocal()
            ? Optional.of(loader.read())
            : fetcher.map(http -> Failures.join(loader.fetch(http, ForkJoinPool.commonPool())));
    return content.map(bytes -> LogList.parse(list, bytes, UnaryOperator.identity()));
  }

  private static Optional<String> warning(ListConfig source, LogList list) {
    if (list.isEmpty()) {
      return Optional.of(source + ": it names no log, which a node takes for a failed load");
    }
    if (list.logs().isEmpty()) {
      return Optional.of(source + ": every log that it names is retired or rejected");
    }
    return list.publishedAt()
        .filter(date -> date.plus(LogList.OLDEST).isBefore(Instant.now()))
        .map(date -> source + ": it is dated " + date + ", so it may lack newer logs");
  }
}
