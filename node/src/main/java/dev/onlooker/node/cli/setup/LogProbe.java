package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import io.vertx.core.Future;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Fetches each polled log's head once, and an entry if those are read, and prints a table of the
 * results.
 */
final class LogProbe {
  private static final int AT_ONCE = 64;

  private LogProbe() {}

  /** Says whether every log answered that is expected to. */
  static boolean print(
      Collection<LogConfig> logs, Fetcher fetcher, EntryReader entries, PrintWriter out) {
    List<KnownLog> polled =
        logs.stream()
            .map(log -> new KnownLog(log, fetcher))
            .filter(log -> log.source().isPresent())
            .toList();
    if (polled.isEmpty()) {
      return true;
    }
    Clock clock = Clock.systemUTC();
    var table = new TextTable("ORIGIN", "TYPE", "SIZE", "RESULT");
    boolean allAnswer = true;
    for (int from = 0; from < polled.size(); from += AT_ONCE) {
      List<KnownLog> some = polled.subList(from, Math.min(polled.size(), from + AT_ONCE));
      List<Future<Head>> heads = some.stream().map(log -> log.fetchHead(clock)).toList();
      Future.join(heads).otherwiseEmpty().await();
      var flaws = new ArrayList<CompletableFuture<Optional<String>>>();
      for (int i = 0; i < some.size(); i++) {
        Future<Head> head = heads.get(i);
        flaws.add(
            head.succeeded()
                ? EntryProbe.flaw(entries, some.get(i).config(), head.result())
                : CompletableFuture.completedFuture(
                    Optional.of(String.valueOf(head.cause().getMessage()))));
      }
      for (int i = 0; i < some.size(); i++) {
        LogConfig log = some.get(i).config();
        Future<Head> head = heads.get(i);
        Optional<String> flaw = flaws.get(i).join();
        boolean finished = log.listing().lifeAt(clock.instant()) == Life.FINISHED;
        table.add(
            log.origin(),
            log.type().orElseThrow().id(),
            head.succeeded() ? head.result().size() : "-",
            (finished ? "finished; " : "") + flaw.orElse("ok"));
        allAnswer &= flaw.isEmpty() || finished;
      }
    }
    out.println();
    table.print(out);
    return allAnswer;
  }
}
