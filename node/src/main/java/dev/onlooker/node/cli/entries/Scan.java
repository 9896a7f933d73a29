package dev.onlooker.node.cli.entries;

import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.PrunedException;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ProgressLine;
import dev.onlooker.witness.wire.Failures;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Takes a range of entries from a stream to a report, and says where to go on if it ends early. */
final class Scan {
  /** Why a scan ended early, and the index from which another would miss nothing that is served. */
  record Interruption(String cause, long resumeFrom) {}

  private final long from;
  private final long to;
  private final Function<ProvenBatch, List<Match>> matcher;
  private final ScanReport report;

  /** Everything before it has been printed. */
  private volatile long position;

  Scan(long from, long to, Function<ProvenBatch, List<Match>> matcher, ScanReport report) {
    this.from = from;
    this.to = to;
    this.matcher = matcher;
    this.report = report;
    position = from;
  }

  long position() {
    return position;
  }

  /** Empty if it read the whole range. It gives up as soon as {@code stop} completes. */
  Optional<Interruption> read(EntryStream entries, CompletableFuture<Void> stop) {
    var progress = new ScanProgress(from, to, System.nanoTime());
    try (var line = new ProgressLine(() -> progress.line(position, System.nanoTime()))) {
      while (position < to) {
        Optional<ProvenBatch> next = awaitBatch(entries, stop);
        if (next.isEmpty()) {
          return interruption(stop.isDone() ? "Interrupted" : "The log's entries ended early");
        }
        print(next.get(), line);
        if (report.isUnheard()) {
          return interruption("Cannot write to standard output" + outputFault());
        }
        position = next.get().end();
      }
      return Optional.empty();
    } catch (PrunedException e) {
      return Optional.of(new Interruption("Stopped: " + e.getMessage(), e.firstServed()));
    } catch (FetchException | CommandException e) {
      return interruption("Stopped: " + e.getMessage());
    }
  }

  private static Optional<ProvenBatch> awaitBatch(
      EntryStream entries, CompletableFuture<Void> stop) {
    if (stop.isDone()) {
      return Optional.empty();
    }
    CompletableFuture<Optional<ProvenBatch>> next = entries.next();
    Failures.join(CompletableFuture.anyOf(next, stop));
    return next.isDone() ? Failures.join(next) : Optional.empty();
  }

  private void print(ProvenBatch batch, ProgressLine line) {
    List<Match> matches = matcher.apply(batch);
    if (!matches.isEmpty() || !batch.bad().isEmpty()) {
      line.printAbove(
          () -> {
            batch.bad().forEach(report::add);
            matches.forEach(report::add);
          });
    }
  }

  private String outputFault() {
    return report.outputFault().map(reason -> ": " + reason).orElse("");
  }

  private Optional<Interruption> interruption(String cause) {
    return Optional.of(new Interruption(cause, position));
  }
}
