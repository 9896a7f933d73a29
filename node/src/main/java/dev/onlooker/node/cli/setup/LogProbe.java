package dev.onlooker.node.cli.setup;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import io.vertx.core.Future;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.Collection;
import java.util.List;

/** Fetches each polled log's head once, and prints a table of the results. */
final class LogProbe {
  private static final int AT_ONCE = 64;

  private LogProbe() {}

  /** Says whether every log answered that is expected to. */
  static boolean print(Collection<LogConfig> logs, Fetcher fetcher, PrintWriter out) {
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
      for (int i = 0; i < some.size(); i++) {
        LogConfig log = some.get(i).config();
        Future<Head> head = heads.get(i);
        boolean finished = log.listing().lifeAt(clock.instant()) == Life.FINISHED;
        table.add(
            log.origin(),
            log.type().orElseThrow().id(),
            head.succeeded() ? head.result().size() : "-",
            (finished ? "finished; " : "") + (head.succeeded() ? "ok" : head.cause().getMessage()));
        allAnswer &= head.succeeded() || finished;
      }
    }
    out.println();
    table.print(out);
    return allAnswer;
  }
}
