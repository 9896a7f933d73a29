package dev.onlooker.node.entries;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.WatchList;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Watching;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The watch list and the expected keys that are in force. It takes up each reload, and each change
 * to their files.
 */
public final class CurrentWatch implements Supplier<Reading.Watch> {
  private static final Logger LOG = LoggerFactory.getLogger(CurrentWatch.class);
  private static final String NAME = "the watch list";

  private final Matches matches;
  private final Warnings warnings;
  private final Clock clock;
  private volatile Runnable onChange = () -> {};
  private volatile Watching watching = Watching.NONE;
  private volatile Reading.Watch watch = new Reading.Watch(new WatchList(List.of()), Expected.NONE);

  /** Each is how the files were no later than when they were last read, if that is known. */
  private Optional<FileStamps> listsAsRead = Optional.empty();

  private Optional<FileStamps> keysAsRead = Optional.empty();
  private Optional<FileStamps> listsAtLastLook = Optional.empty();
  private List<Path> emptyAtReload = List.of();
  private Optional<Finding> fault = Optional.empty();

  /** Blocks. */
  public CurrentWatch(Watching first, Matches matches, Warnings warnings, Clock clock) {
    this.matches = matches;
    this.warnings = warnings;
    this.clock = clock;
    reloaded(first);
  }

  @Override
  public Reading.Watch get() {
    return watch;
  }

  public Watching settings() {
    return watching;
  }

  public void onChange(Runnable listener) {
    onChange = listener;
  }

  /** Blocks. */
  public synchronized void reloaded(Watching next) {
    listsAsRead =
        Optional.of(FileStamps.of(next.listFiles())).filter(now -> !now.hasChangedLately());
    keysAsRead =
        Optional.of(FileStamps.of(next.own().files())).filter(now -> !now.hasChangedLately());
    emptyAtReload = next.listFiles().stream().filter(FileStamps::isEmpty).toList();
    adopt(next);
    mended();
  }

  /** Reads again the files that have changed since the last call. Blocks. */
  public synchronized void lookAtFiles(Duration grace) {
    Optional<FileStamps> lists = Optional.of(FileStamps.of(watching.listFiles()));
    // A list that is half written would lack items, so it must first have stood still.
    if (!lists.equals(listsAsRead) && lists.equals(listsAtLastLook)) {
      readLists(lists);
    }
    listsAtLastLook = lists;
    Optional<FileStamps> keys = Optional.of(FileStamps.of(watching.own().files()));
    if (!keys.equals(keysAsRead)) {
      keysAsRead = keys;
      adopt(watching.withExpectedReadAgain());
    }
    fault.ifPresent(finding -> warnings.seen(finding, grace));
    // It does nothing unless the store failed to take the last change.
    var unused = matches.expect(watching.expected());
  }

  private void readLists(Optional<FileStamps> before) {
    try {
      Watching next = watching.withListsReadAgain();
      requireNoneEmptied(next);
      adopt(next);
      listsAsRead = before;
      mended();
    } catch (ConfigException e) {
      // The mistake may be in a file that a list has come to name, so each look tries again.
      listsAsRead = Optional.empty();
      String error = String.valueOf(e.getMessage());
      if (fault.filter(known -> known.errors().contains(error)).isEmpty()) {
        LOG.warn("the watch list stays as it was: {}", error);
      }
      fault =
          Optional.of(
              new Finding(
                  Alert.Kind.WATCHLIST_FAILING,
                  NAME,
                  "The watch list stays as it was, since a changed file cannot be used: " + error,
                  clock.instant(),
                  List.of(error)));
    }
  }

  /** That is what a failed script or a full disk leaves. A reload takes an empty file as meant. */
  private void requireNoneEmptied(Watching next) {
    for (Path file : next.listFiles()) {
      if (FileStamps.isEmpty(file) && !emptyAtReload.contains(file)) {
        throw new ConfigException(
            file + " has become empty; if that is meant, run \"onlooker reload\"");
      }
    }
  }

  private void mended() {
    fault = Optional.empty();
    warnings.absent(Alert.Kind.WATCHLIST_FAILING, NAME, Duration.ZERO);
  }

  private void adopt(Watching next) {
    if (next.equals(watching)) {
      // It may name its files in another way.
      watching = next;
      return;
    }
    if (!next.items().isEmpty()) {
      matches.keepPrivate();
    }
    matches.holdFor(next.own().paths().isEmpty() ? Duration.ZERO : next.renewalWait());
    var unused = matches.expect(next.expected());
    boolean hasSameItems = next.items().equals(watching.items());
    if (!hasSameItems || !next.expected().equals(watching.expected())) {
      LOG.info(
          "items on the watch list: {}; expected keys: {}",
          next.items().size(),
          next.expected().keys().size());
    }
    watch =
        new Reading.Watch(
            hasSameItems ? watch.list() : new WatchList(next.items()), next.expected());
    watching = next;
    onChange.run();
  }
}
