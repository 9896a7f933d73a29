package dev.onlooker.node.cli.entries;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.cli.client.HttpOptions;
import dev.onlooker.node.cli.client.OutboundHttp;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.Signals;
import dev.onlooker.node.config.Bandwidth;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.Watching;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "scan",
    description =
        "Read a log's entries, check each against its signed head, and print those that match."
            + " Needs no node.",
    sortOptions = false)
public final class ScanCommand implements Callable<Integer> {
  private static final int ITEMS_NAMED = 3;
  private static final Set<Integer> BUSY = Set.of(429, 502, 503, 504);
  private static final int HEAD_TRIES = 5;
  private static final long LONGEST_WAIT_SECONDS = 60;
  private static final List<SourceType> READABLE =
      Stream.of(SourceType.values()).filter(type -> EntryFormat.of(type).isPresent()).toList();

  @Spec private CommandSpec spec;

  @Option(
      names = "--origin",
      required = true,
      paramLabel = "ORIGIN",
      description = "The log's name: the first line of its checkpoints.")
  private String origin;

  @Option(
      names = "--key",
      required = true,
      paramLabel = "KEY",
      description =
          "The log's key: a vkey, a PEM or base64 public key, a hex Ed25519 key, or a file that"
              + " holds one. May be repeated.")
  private List<String> keys;

  @Option(
      names = "--type",
      required = true,
      paramLabel = "TYPE",
      completionCandidates = TypeNames.class,
      description = "One of ${COMPLETION-CANDIDATES}.")
  private String type;

  @Option(names = "--url", required = true, paramLabel = "URL", description = "Where to read it.")
  private String url;

  @Option(names = "--from", paramLabel = "N", description = "The first index to read (default: 0).")
  private long from;

  @Option(
      names = "--to",
      paramLabel = "N",
      description = "Stop before this index (default, and at most: the size of the log's head).")
  private @Nullable Long to;

  @Option(
      names = "--domain",
      paramLabel = "DOMAIN",
      description = "A name to watch; with a leading dot, also all below it. May be repeated.")
  private List<String> domains = new ArrayList<>();

  @Option(
      names = "--watchlist",
      paramLabel = "FILE",
      description =
          "Cert Spotter's watch list, rekor-monitor's configuration, or a file with a node's"
              + " watchlist setting. May be repeated.")
  private List<Path> watchlists = new ArrayList<>();

  @Option(names = "--json", description = "Print each match as one line of JSON.")
  private boolean json;

  @Option(
      names = "--proofs",
      paramLabel = "DIR",
      description = "Save each match's proof, entry and certificate there, for \"verify proof\".")
  private @Nullable Path proofs;

  @Option(
      names = "--bandwidth",
      paramLabel = "RATE",
      description = "The most to fetch in a second, such as 5MB (default: no limit).")
  private @Nullable String bandwidth;

  @Mixin private HttpOptions http;

  @Override
  public Integer call() {
    LogConfig log = log();
    requireRange();
    SourceType source = log.type().orElseThrow();
    EntryFormat format = EntryFormat.of(source).orElseThrow();
    URI place = log.url().orElseThrow();
    Watching watching = Watching.ofOptions(domains, watchlists);
    warnOfIdleItems(watching, format);
    var watched = new WatchList(watching.items());
    Expected own = watching.expected();
    OptionalLong cap = bandwidth();
    FetchSettings settings = http.settings();
    Optional<Path> folder = Optional.ofNullable(proofs);
    folder.ifPresent(MatchFiles::makeFolder);

    Head head = fetchHead(log, settings);
    long end = endWithin(head);
    if (from == end) {
      say(
          "There is nothing to read from "
              + from
              + "; the log's head has size "
              + head.size()
              + ".");
      return ExitCode.OK;
    }
    var report =
        new ScanReport(
            spec.commandLine().getOut(), spec.commandLine().getErr(), json, folder, head);
    var scan =
        new Scan(
            from,
            end,
            batch -> Match.in(batch, format, watched, own, head.origin(), place, head.signed()),
            report);
    Optional<Scan.Interruption> interruption;
    try (var reader = new EntryReader(settings, cap);
        EntryStream entries = reader.open(source, place, head, from, end)) {
      interruption = scan.read(entries, stopOnSignal(scan));
    }
    if (report.isUnheard() && report.outputFault().isEmpty()) {
      return ExitCode.FAILED;
    }
    report.summarize(from, scan.position(), !watched.items().isEmpty());
    interruption.ifPresent(early -> explain(early, end));
    return interruption.isEmpty() && !report.hasBadEntries() ? ExitCode.OK : ExitCode.FAILED;
  }

  private LogConfig log() {
    ObjectNode entry = Json.object().put("origin", origin).put("type", readableType().id());
    ArrayNode written = entry.put("url", url).putArray("key");
    OptionValues.keys("--key", keys).forEach(key -> written.add(key.toString()));
    return OptionValues.log(entry);
  }

  private SourceType readableType() {
    if (Stream.of(SourceType.values())
        .anyMatch(known -> known.id().equals(type) && !READABLE.contains(known))) {
      throw new ConfigException(
          "--type: Onlooker reads the heads of %s logs, but not their entries; it scans %s"
              .formatted(type, String.join(", ", new TypeNames())));
    }
    return OptionValues.oneOf("--type", type, READABLE, SourceType::id);
  }

  private void requireRange() {
    if (from < 0 || (to != null && to < 0)) {
      throw new ConfigException((from < 0 ? "--from" : "--to") + ": an index cannot be negative");
    }
    if (to != null && to < from) {
      throw new ConfigException("--to " + to + " comes before --from " + from);
    }
  }

  private void warnOfIdleItems(Watching watching, EntryFormat format) {
    watching.warnings().forEach(warning -> say("Warning: " + warning));
    List<WatchItem> items = watching.items();
    if (items.isEmpty() && !watchlists.isEmpty()) {
      say("Warning: the watch list has no items, so the entries are only verified.");
    }
    List<WatchItem> idle = items.stream().filter(item -> !item.canMatch(format)).toList();
    if (!idle.isEmpty()) {
      say(
          "Warning: no entry of a %s log can ever match %s%s."
              .formatted(
                  type,
                  idle.stream()
                      .limit(ITEMS_NAMED)
                      .map(item -> Text.quote(item.written()))
                      .collect(Collectors.joining(", ")),
                  idle.size() > ITEMS_NAMED ? " or " + (idle.size() - ITEMS_NAMED) + " more" : ""));
    }
  }

  private OptionalLong bandwidth() {
    try {
      return bandwidth == null ? OptionalLong.empty() : OptionalLong.of(Bandwidth.parse(bandwidth));
    } catch (MalformedException e) {
      throw new ConfigException("--bandwidth: " + e.getMessage());
    }
  }

  /** A scan that resumes at once may find the log still holding off the last one. */
  private Head fetchHead(LogConfig log, FetchSettings settings) {
    try (var client = new OutboundHttp(settings)) {
      var known = new KnownLog(log, client.fetcher());
      for (int tries = 1; ; tries++) {
        try {
          return known.fetchHead(Clock.systemUTC()).await();
        } catch (FetchException e) {
          long seconds = Math.max(1L << (tries - 1), e.retryAfter().plusMillis(999).toSeconds());
          if (!BUSY.contains(e.status()) || tries == HEAD_TRIES || seconds > LONGEST_WAIT_SECONDS) {
            throw e;
          }
          say(e.getMessage() + "; trying again in " + seconds + " s.");
          client.vertx().timer(seconds, TimeUnit.SECONDS).await();
        }
      }
    }
  }

  private long endWithin(Head head) {
    if (from > head.size()) {
      throw new CommandException(
          "--from %s is past the end of the log, whose head has size %s"
              .formatted(from, head.size()));
    }
    if (to != null && to > head.size()) {
      say(
          "Warning: --to %s is past the log's head, so this stops at %s."
              .formatted(to, head.size()));
    }
    return to == null ? head.size() : Math.min(to, head.size());
  }

  /**
   * A write to a pipe that nobody reads cannot be interrupted, so a signal does not wait for it.
   */
  private CompletableFuture<Void> stopOnSignal(Scan scan) {
    return Signals.stopOrExit(
        () -> say("Interrupted. To go on, scan again with --from " + scan.position()));
  }

  private void explain(Scan.Interruption early, long end) {
    say(early.cause() + ".");
    say(
        early.resumeFrom() < end
            ? "To go on, scan again with --from " + early.resumeFrom()
            : "The log's entries now begin past this range, at --from " + early.resumeFrom());
  }

  private void say(String line) {
    spec.commandLine().getErr().println(Text.printable(line));
  }

  static final class TypeNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return READABLE.stream().map(SourceType::id).iterator();
    }
  }
}
