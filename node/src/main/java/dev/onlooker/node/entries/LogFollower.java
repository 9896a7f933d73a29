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
import java.util.function.Function;
import java.util.stream.Stream;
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
  private final GapReader gaps;
  private final long madeAt;
  private final ReadingRate rate = new ReadingRate();
  private volatile ReadingProgress progress =
      new ReadingProgress(
          0, 0, 0, Optional.empty(), 0, Optional.of("no head has been cosigned yet"));

  /** Null until the log's first head is cosigned. */
  private volatile @Nullable Position position;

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
    madeAt = reading.warnings().nanos();
    for (Lane lane :
        log.config().entries() == Entries.ALL ? List.of(Lane.values()) : List.of(Lane.NEW)) {
      lanes.put(lane, new LaneReader(reading, log, lane, this::commit, this::readOn));
    }
    gaps = new GapReader(reading, log, this::commit);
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
        ? reading.positions().begin(log.origin(), firstSize, lateness()).thenApply(Optional::of)
        : reading.positions().find(log.origin());
  }

  /**
   * {@code new} begins at the first head, which may come long after its owner took the log for
   * watched.
   */
  private Optional<String> lateness() {
    if (lanes.containsKey(Lane.BACKLOG)) {
      return Optional.empty();
    }
    if (reading.hasJoinedLate().test(log.origin())) {
      return Optional.of(
          "they were logged before a list named the log; \"entries: all\" reads them");
    }
    return reading.warnings().nanos() - madeAt < log.config().grace().toNanos()
        ? Optional.empty()
        : Optional.of(
            "they were logged before the node could get a first head; \"entries: all\" reads them");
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
    Position known = position;
    position = known == null ? stored : known.updatedBy(stored);
    readOn();
    publish();
  }

  /** Any thread may call it. */
  private CompletableFuture<Position> commit(Function<Position, PositionChange> change) {
    return reading
        .positions()
        .commit(log.origin(), requireNonNull(position).start(), change)
        .thenApplyAsync(
            made -> {
              position = made.position();
              made.bad().stream()
                  .findFirst()
                  .ifPresent(
                      bad ->
                          LOG.warn(
                              "{}: entry {} is bad: {}", log.origin(), bad.index(), bad.reason()));
              publish();
              return made.position();
            },
            reading.executor());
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
    Position stored = position;
    if (stored == null) {
      return;
    }
    long end = endOf(Lane.NEW, stored);
    rate.sample(
        reading.warnings().nanos(), end - behind() - stored.passedOver(), end, behind() > 0);
    publish();
    if (wasOurs) {
      gaps.readOn(stored.gaps());
      judge(stored);
    }
  }

  private void judge(Position stored) {
    // A shorter period might hold no new head, and any reader gains ground between heads.
    Duration period =
        Collections.max(List.of(log.config().grace(), log.config().poll().multipliedBy(2)));
    boolean isLosing = gaps.isStuck(stored.gaps(), period);
    for (Map.Entry<Lane, LaneReader> lane : lanes.entrySet()) {
      isLosing |= lane.getValue().isLosingGround(stored, endOf(lane.getKey(), stored), period);
    }
    if (isLosing) {
      reading.warnings().seen(behindFinding(), Duration.ZERO);
    } else if (lanes.values().stream().noneMatch(LaneReader::isUndecided)) {
      reading.warnings().absent(Alert.Kind.ENTRIES_BEHIND, log.origin(), period);
    }
  }

  private Finding behindFinding() {
    String why =
        progress
            .error()
            .map(error -> "reading them fails: " + error)
            .orElse(
                "the reader is not gaining on them: it reads "
                    + Math.round(rate.perSecond())
                    + " a second.");
    String summary = behind() + " of its " + size + " entries are unread, and " + why;
    return new Finding(
        Alert.Kind.ENTRIES_BEHIND, log.origin(), summary, reading.clock().instant(), errors());
  }

  private List<String> errors() {
    return Stream.concat(
            gaps.errors().stream(), lanes.values().stream().flatMap(lane -> lane.errors().stream()))
        .toList();
  }

  private long behind() {
    Position stored = position;
    return stored == null
        ? 0
        : stored.gaps().unread()
            + lanes.entrySet().stream()
                .mapToLong(
                    lane -> Math.max(0, endOf(lane.getKey(), stored) - lane.getValue().at(stored)))
                .sum();
  }

  private void publish() {
    long behind = behind();
    Position stored = position;
    long known = stored == null ? size : endOf(Lane.NEW, stored);
    progress =
        new ReadingProgress(
            known - behind,
            known,
            rate.perSecond(),
            rate.timeToRead(behind),
            stored == null ? 0 : stored.passedOver(),
            errors().stream().reduce((earlier, later) -> later));
  }

  private void standDown() {
    wasOurs = false;
    lanes.values().forEach(LaneReader::stop);
    gaps.stop();
    reading.warnings().drop(Alert.Kind.ENTRIES_BEHIND, log.origin());
  }

  void close() {
    isClosed = true;
    standDown();
  }
}
