package dev.onlooker.node.entries;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.logs.KnownLog;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one log's entries read up to its cosigned head, and warns when that fails. Apart from
 * {@link #progress}, its methods run on {@link Reading#executor}.
 */
final class LogFollower {
  private static final Logger LOG = LoggerFactory.getLogger(LogFollower.class);

  private final Reading reading;
  private final KnownLog log;
  private final BooleanSupplier isOurs;
  private final Map<Lane, LaneReader> lanes = new EnumMap<>(Lane.class);
  private final ReadingRate rate = new ReadingRate();
  private volatile ReadingProgress progress =
      new ReadingProgress(0, 0, 0, Optional.of(Duration.ZERO), 0, Optional.empty());

  /** Null until the log's first head is cosigned. */
  private @Nullable Position position;

  /** That of the first head that was seen, which is where reading begins. Negative until then. */
  private long firstSize = -1;

  private long size;
  private boolean isLoading;
  private boolean hasLoaded;
  private boolean wasOurs;
  private boolean isClosed;

  /** {@code isOurs} says whether this replica is the one to read it now. */
  LogFollower(Reading reading, KnownLog log, BooleanSupplier isOurs) {
    this.reading = reading;
    this.log = log;
    this.isOurs = isOurs;
    for (Lane lane :
        log.config().entries() == Entries.ALL ? List.of(Lane.values()) : List.of(Lane.NEW)) {
      lanes.put(lane, new LaneReader(reading, log, lane, this::committed, this::readOn));
    }
  }

  KnownLog log() {
    return log;
  }

  /** Any thread may ask. */
  ReadingProgress progress() {
    return progress;
  }

  /** Takes up the head and the position as the store has them, which other replicas also move. */
  CompletableFuture<Boolean> load() {
    if (isLoading) {
      return CompletableFuture.completedFuture(false);
    }
    isLoading = true;
    return reading
        .heads()
        .latest(log.origin())
        .thenComposeAsync(
            head -> {
              head.ifPresent(latest -> note(latest.state().size()));
              return findOrBegin();
            },
            reading.executor())
        .handleAsync(
            (stored, failure) -> {
              isLoading = false;
              hasLoaded = failure == null && (stored.isPresent() || firstSize < 0);
              if (failure == null) {
                stored.ifPresent(this::takeUp);
              }
              return hasLoaded;
            },
            reading.executor());
  }

  private CompletableFuture<Optional<Position>> findOrBegin() {
    return position == null && firstSize >= 0
        ? reading.positions().begin(log.origin(), firstSize).thenApply(Optional::of)
        : reading.positions().find(log.origin());
  }

  private void note(long cosignedSize) {
    firstSize = firstSize < 0 ? cosignedSize : firstSize;
    size = Math.max(size, cosignedSize);
  }

  void cosigned(long cosignedSize) {
    boolean isFirst = firstSize < 0;
    note(cosignedSize);
    if (position != null) {
      readOn();
    } else if (isFirst) {
      // Queued before a second head can be, so that a crash cannot move the beginning to that one.
      hasLoaded = false;
      var unused =
          findOrBegin()
              .thenAcceptAsync(stored -> stored.ifPresent(this::takeUp), reading.executor());
    }
  }

  private void takeUp(Position stored) {
    // A read may return after a later commit has.
    position = position == null ? stored : position.furthest(stored);
    readOn();
    publish();
  }

  private void committed(Advance advance, Position stored) {
    position = stored;
    if (advance.isPruned()) {
      String summary =
          "The log no longer serves entries %d to %d, so they were neither audited nor matched to the watch list. Reading goes on past them."
              .formatted(advance.from(), advance.to() - 1);
      LOG.warn("{}: {}", log.origin(), summary);
      reading.warnings().seen(finding(summary), Duration.ZERO);
    }
    advance.bad().stream()
        .findFirst()
        .ifPresent(
            bad -> LOG.warn("{}: entry {} is bad: {}", log.origin(), bad.index(), bad.reason()));
    publish();
  }

  private void readOn() {
    Position stored = position;
    if (stored != null && !isClosed && isOurs.getAsBoolean()) {
      wasOurs = true;
      lanes.forEach((lane, reader) -> reader.readOn(stored, endOf(lane, stored)));
    }
  }

  private long endOf(Lane lane, Position stored) {
    return lane == Lane.NEW ? Math.max(size, stored.next()) : stored.start();
  }

  void tick() {
    if (!hasLoaded) {
      var unused = load();
    }
    if (wasOurs && !isOurs.getAsBoolean()) {
      standDown();
    }
    readOn();
    if (position != null) {
      long end = endOf(Lane.NEW, position);
      rate.sample(
          reading.warnings().nanos(), end - behind() - position.passedOver(), end, behind() > 0);
    }
    publish();
    if (wasOurs) {
      judge();
    }
  }

  private void judge() {
    Position stored = requireNonNull(position);
    Duration grace = log.config().grace();
    // A shorter period might hold no new head, and any reader gains ground between heads.
    Duration period = Collections.max(List.of(grace, log.config().poll().multipliedBy(2)));
    boolean isLosing = false;
    for (Map.Entry<Lane, LaneReader> lane : lanes.entrySet()) {
      isLosing |= lane.getValue().isLosingGround(stored, endOf(lane.getKey(), stored), period);
    }
    if (isLosing) {
      String summary =
          "%d of its %d entries are unread, and the reader is not gaining on them: it reads %d a second."
              .formatted(behind(), size, Math.round(rate.perSecond()));
      reading.warnings().seen(finding(summary), Duration.ZERO);
    } else {
      reading.warnings().absent(Alert.Kind.ENTRIES_BEHIND, log.origin(), period);
    }
  }

  private Finding finding(String summary) {
    return new Finding(
        Alert.Kind.ENTRIES_BEHIND, log.origin(), summary, reading.clock().instant(), errors());
  }

  private List<String> errors() {
    return lanes.values().stream().flatMap(lane -> lane.errors().stream()).toList();
  }

  long behind() {
    Position stored = position;
    return stored == null
        ? 0
        : lanes.entrySet().stream()
            .mapToLong(
                lane -> Math.max(0, endOf(lane.getKey(), stored) - lane.getValue().at(stored)))
            .sum();
  }

  private void publish() {
    long behind = behind();
    long known = position == null ? size : endOf(Lane.NEW, position);
    progress =
        new ReadingProgress(
            known - behind,
            known,
            rate.perSecond(),
            rate.timeToRead(behind),
            position == null ? 0 : position.passedOver(),
            errors().stream().reduce((earlier, later) -> later));
  }

  private void standDown() {
    wasOurs = false;
    lanes.values().forEach(LaneReader::stop);
    reading.warnings().drop(Alert.Kind.ENTRIES_BEHIND, log.origin());
  }

  void close() {
    isClosed = true;
    standDown();
  }
}
