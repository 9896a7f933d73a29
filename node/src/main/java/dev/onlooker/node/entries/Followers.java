package dev.onlooker.node.entries;

import dev.onlooker.node.config.Entries;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Head;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A {@link LogFollower} for each known log whose entries are read. No method blocks. */
public final class Followers {
  private final Reading reading;
  private final KnownLogs logs;
  private final Predicate<String> isOurs;
  private final Map<String, LogFollower> byOrigin = new ConcurrentHashMap<>();
  private volatile boolean hasRetired;

  /** {@code isOurs} says whether a log is this replica's to read now. */
  public Followers(Reading reading, KnownLogs logs, Predicate<String> isOurs) {
    this.reading = reading;
    this.logs = logs;
    this.isOurs = isOurs;
  }

  /**
   * Takes the logs that are new or have changed. It completes once it has their stored positions.
   */
  public CompletableFuture<Void> changed(List<KnownLog> changed) {
    for (LogFollower follower : List.copyOf(byOrigin.values())) {
      if (!logs.isCurrent(follower.log())) {
        byOrigin.remove(follower.log().origin());
        reading.executor().execute(follower::close);
      }
    }
    var loads = new ArrayList<CompletableFuture<?>>();
    for (KnownLog log : changed) {
      if (log.config().entries() != Entries.OFF) {
        var follower = new LogFollower(reading, log, () -> isOurs.test(log.origin()));
        loads.add(
            CompletableFuture.completedFuture(follower)
                .thenComposeAsync(LogFollower::load, reading.executor()));
        byOrigin.put(log.origin(), follower);
      } else if (RetiredLog.wasToBeRead(log.config())) {
        hasRetired = true;
        // If the store fails now, the next start tries again.
        reading
            .executor()
            .execute(
                () -> {
                  var unused = new RetiredLog(reading, log).close();
                });
      }
    }
    return CompletableFuture.allOf(loads.toArray(CompletableFuture<?>[]::new));
  }

  public void cosigned(Head head) {
    LogFollower follower = byOrigin.get(head.origin());
    if (follower != null) {
      reading.executor().execute(() -> follower.cosigned(head.size()));
    }
  }

  public void tick() {
    forEach(LogFollower::tick);
  }

  /** Takes up what other replicas have cosigned and read. */
  public void sync() {
    forEach(
        follower -> {
          var unused = follower.load();
        });
  }

  private void forEach(Consumer<LogFollower> step) {
    if (!byOrigin.isEmpty()) {
      reading.executor().execute(() -> byOrigin.values().forEach(step));
    }
  }

  /** Whether any log is read, or was until it retired. */
  public boolean hasAny() {
    return hasRetired || !byOrigin.isEmpty();
  }

  public Optional<ReadingProgress> progressOf(String origin) {
    return Optional.ofNullable(byOrigin.get(origin)).map(LogFollower::progress);
  }

  public Map<String, ReadingProgress> progress(KnownLogs among) {
    return byOrigin.values().stream()
        .filter(follower -> among.isCurrent(follower.log()))
        .collect(
            Collectors.toMap(
                follower -> follower.log().origin(), LogFollower::progress, (one, other) -> one));
  }
}
