package dev.onlooker.node.entries;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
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
 * Raises {@code bad-entry} for the bad entries in the store that no alert has named. A log has one
 * such alert open at a time, so those that are found meanwhile get the next.
 */
public final class BadEntryAlerts {
  private static final Logger LOG = LoggerFactory.getLogger(BadEntryAlerts.class);
  private static final Path FOLDER = Path.of("evidence", "bad-entries");
  private static final int RUNS_NAMED = 5;

  private final Database database;
  private final Alerts alerts;
  private final Path data;
  private final Clock clock;
  private final Set<String> unwritable = new HashSet<>();

  public BadEntryAlerts(Database database, Alerts alerts, Path data, Clock clock) {
    this.database = database;
    this.alerts = alerts;
    this.data = data;
    this.clock = clock;
  }

  /** Blocks. {@code isOurs} says whether this replica reads a log. */
  public void raiseWaiting(Predicate<String> isOurs) {
    for (String origin : Database.await(database.read(BadEntryTable::originsWithUntold))) {
      if (isOurs.test(origin)) {
        raise(origin);
      }
    }
  }

  private void raise(String origin) {
    List<BadEntryTable.Run> kept =
        Database.await(database.read(sql -> BadEntryTable.of(sql, origin)));
    copyToFiles(origin, kept);
    List<BadEntryTable.Run> untold = kept.stream().filter(run -> !run.isTold()).toList();
    if (!untold.isEmpty() && Failures.join(alerts.raiseOnce(finding(origin, untold)))) {
      Database.await(database.write(sql -> BadEntryTable.markTold(sql, origin, untold)));
    }
  }

  private Finding finding(String origin, List<BadEntryTable.Run> runs) {
    BadEntryTable.Run first = runs.get(0);
    long others = runs.stream().mapToLong(BadEntryTable.Run::count).sum() - 1;
    String summary =
        "Entry %d%s is not what the log's signed head holds there, and came the same way when fetched again. This is seen and not proven: anyone on the path could have changed it. It was not matched to the watch list, and reading goes on past it. The bytes are in %s, in the data folder."
            .formatted(
                first.index(),
                others == 0 ? "" : ", with at least " + others + " more after it,",
                fileOf(origin, first.index()));
    return new Finding(
        Alert.Kind.BAD_ENTRY,
        origin,
        summary,
        clock.instant(),
        runs.stream().limit(RUNS_NAMED).map(BadEntryAlerts::describe).toList());
  }

  private static String describe(BadEntryTable.Run run) {
    return (run.count() == 1
            ? "entry " + run.index()
            : "entries " + run.index() + " to " + (run.index() + run.count() - 1))
        + ": "
        + run.reason()
        + (run.expected().isEmpty() ? "" : "; the head has the leaf hash " + run.expected());
  }

  /** Relative to the data folder, since an alert is public. */
  private static Path fileOf(String origin, long index) {
    return FOLDER.resolve(Log.idOf(origin)).resolve(index + ".bin");
  }

  /** The files are for people, and follow the store, which holds the originals within its bound. */
  private void copyToFiles(String origin, List<BadEntryTable.Run> kept) {
    Path folder = data.resolve(FOLDER).resolve(Log.idOf(origin));
    try {
      Files.createDirectories(folder);
      var wanted = new HashSet<Path>();
      for (BadEntryTable.Run run : kept) {
        Path file = data.resolve(fileOf(origin, run.index()));
        wanted.add(file);
        if (Files.notExists(file)) {
          Optional<byte[]> served =
              Database.await(database.read(sql -> BadEntryTable.served(sql, origin, run.index())));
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
