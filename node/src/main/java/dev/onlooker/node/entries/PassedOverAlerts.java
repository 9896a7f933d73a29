package dev.onlooker.node.entries;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.node.entries.PassedOverTable.Run;
import dev.onlooker.node.entries.PassedOverTable.Series;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Failures;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Raises {@code bad-entry} and {@code entries-unread} for the runs in the store that no alert has
 * named. A log has one alert of a kind open at a time, so those that are found meanwhile get the
 * next.
 */
public final class PassedOverAlerts {
  private static final Logger LOG = LoggerFactory.getLogger(PassedOverAlerts.class);
  private static final Path FOLDER = Path.of("evidence", "bad-entries");
  private static final int RUNS_NAMED = 5;

  private final Database database;
  private final Alerts alerts;
  private final Path data;
  private final Clock clock;
  private final Set<String> unwritable = new HashSet<>();

  public PassedOverAlerts(Database database, Alerts alerts, Path data, Clock clock) {
    this.database = database;
    this.alerts = alerts;
    this.data = data;
    this.clock = clock;
  }

  /** Blocks. {@code isOurs} says whether this replica reads a log. */
  public void raiseWaiting(Predicate<String> isOurs) {
    for (Series series : Database.await(database.read(PassedOverTable::withUntold))) {
      if (isOurs.test(series.origin())) {
        raise(series);
      }
    }
  }

  private void raise(Series series) {
    List<Run> kept = Database.await(database.read(sql -> PassedOverTable.runs(sql, series)));
    if (series.kind() == Alert.Kind.BAD_ENTRY) {
      copyToFiles(series, kept);
    }
    List<Run> untold = kept.stream().filter(run -> !run.isTold()).toList();
    if (!untold.isEmpty() && Failures.join(alerts.raiseOnce(finding(series, untold)))) {
      Database.await(database.write(sql -> PassedOverTable.markTold(sql, series, untold)));
    }
  }

  private Finding finding(Series series, List<Run> runs) {
    Run first = runs.get(0);
    long count = runs.stream().mapToLong(Run::count).sum();
    String summary =
        series.kind() == Alert.Kind.BAD_ENTRY
            ? "Entry %d%s is not what the log's signed head holds there, even when fetched again. This is seen and not proven: anyone on the path could have changed it. It was not matched to the watch list, and reading goes on past it. The bytes are in %s, in the data folder."
                .formatted(
                    first.index(), others(runs, count), fileOf(series.origin(), first.index()))
            : "Entries %d to %d%s were neither audited nor matched to the watch list: %s."
                .formatted(
                    first.index(),
                    first.index() + first.count() - 1,
                    runs.size() == 1 ? "" : ", and " + (count - first.count()) + " more,",
                    first.reason());
    return new Finding(
        series.kind(),
        series.origin(),
        summary,
        clock.instant(),
        runs.stream().limit(RUNS_NAMED).map(PassedOverAlerts::describe).toList());
  }

  private static String others(List<Run> runs, long count) {
    Run last = runs.get(runs.size() - 1);
    return count == 1
        ? ""
        : ", like at least %d more up to entry %d,"
            .formatted(count - 1, last.index() + last.count() - 1);
  }

  private static String describe(Run run) {
    return (run.count() == 1
            ? "entry " + run.index()
            : "entries " + run.index() + " to " + (run.index() + run.count() - 1))
        + ": "
        + run.reason();
  }

  /** Relative to the data folder, since an alert is public. */
  private static Path fileOf(String origin, long index) {
    return FOLDER.resolve(Log.idOf(origin)).resolve(index + ".bin");
  }

  /** The files are for people, and follow the store, which holds the originals within its bound. */
  private void copyToFiles(Series series, List<Run> kept) {
    String origin = series.origin();
    Path folder = data.resolve(FOLDER).resolve(Log.idOf(origin));
    try {
      Files.createDirectories(folder);
      var wanted = new HashSet<Path>();
      for (Run run : kept) {
        Path file = data.resolve(fileOf(origin, run.index()));
        wanted.add(file);
        if (Files.notExists(file)) {
          Optional<byte[]> served =
              Database.await(database.read(sql -> PassedOverTable.served(sql, series, run)));
          if (served.isPresent()) {
            DurableFiles.write(file, served.get());
          }
        }
      }
      try (DirectoryStream<Path> copies = Files.newDirectoryStream(folder, "*.bin")) {
        for (Path copy : copies) {
          if (!wanted.contains(copy)) {
            Files.delete(copy);
          }
        }
      }
      unwritable.remove(origin);
    } catch (IOException e) {
      if (unwritable.add(origin)) {
        LOG.warn(
            "cannot write in {}: {}; the store has the bad entries",
            folder,
            DurableFiles.reason(e));
      }
    }
  }
}
