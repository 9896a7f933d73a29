package dev.onlooker.node.entries;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.merkle.Tile;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Reads one lane of one log: a pass whenever there is something to read, and a growing pause after
 * each one that fails. All its methods run on {@link Reading#executor}.
 */
final class LaneReader {
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final int TILE = 1 << Tile.STANDARD_HEIGHT;
  private static final int SINGLE_STEPS = 8;

  private final Reading reading;
  private final LogConfig config;
  private final Lane lane;
  private final PassRunner passes;
  private final ChangeCommitter store;
  private final Runnable onIdle;
  private final LagWatch lag = new LagWatch();

  /** These describe the passes that have failed since one last got anywhere. */
  private int failures;

  private int skips;
  private boolean isRefused;
  private long failingSince;
  private long pausedUntil;

  /** {@code onIdle} hears that a pass is over, and has not failed. */
  LaneReader(Reading reading, KnownLog log, Lane lane, ChangeCommitter store, Runnable onIdle) {
    this.reading = reading;
    this.config = log.config();
    this.lane = lane;
    this.passes = new PassRunner(reading, log);
    this.store = store;
    this.onIdle = onIdle;
  }

  /** Reads on from a stored position up to {@code end}, unless it is reading or pausing. */
  void readOn(Position position, long end) {
    long from = position.of(lane);
    if (from >= end) {
      recovered();
    } else if (!passes.isBusy()
        && (failures == 0 || reading.warnings().nanos() - pausedUntil >= 0)) {
      Optional<Gap> skipped = position.gaps().isFull() ? Optional.empty() : toSkip(from, end);
      passes.run(
          skipped.map(Gap::end).orElse(from),
          end,
          advance -> commit(skipped, advance),
          this::ended);
    }
  }

  /**
   * One tile that stays missing must not hide all that follows it. So once the log has refused for
   * its grace, every other pass begins further on. Nothing is skipped unless that pass gets
   * somewhere.
   */
  private Optional<Gap> toSkip(long from, long end) {
    Duration stuck = Duration.ofNanos(reading.warnings().nanos() - failingSince);
    if (!isRefused || failures % 2 == 1 || stuck.compareTo(config.grace()) < 0) {
      return Optional.empty();
    }
    skips++;
    long tiles = skips <= SINGLE_STEPS ? skips : (long) SINGLE_STEPS << (skips - SINGLE_STEPS);
    long to = (from / TILE + tiles) * TILE;
    if (to >= end) {
      skips = 0;
      return Optional.empty();
    }
    return Optional.of(new Gap(from, to, false, reading.clock().instant().minus(stuck)));
  }

  private CompletableFuture<Boolean> commit(Optional<Gap> skipped, Advance advance) {
    Optional<Gap> justBefore = skipped.filter(gap -> gap.end() == advance.from());
    return store
        .commit(
            stored ->
                PositionChange.ofLane(stored, lane, justBefore, advance, reading.clock().instant()))
        .thenApplyAsync(
            stored -> {
              recovered();
              // It is elsewhere if another replica has read further, or the store has gone back.
              return stored.of(lane) == advance.to();
            },
            reading.executor());
  }

  private void recovered() {
    failures = 0;
    skips = 0;
    isRefused = false;
    passes.forgetErrors();
  }

  private void ended(Optional<Throwable> failure) {
    if (failure.isEmpty()) {
      onIdle.run();
      return;
    }
    long now = reading.warnings().nanos();
    failingSince = failures == 0 ? now : failingSince;
    isRefused = failure.get() instanceof FetchException answer && answer.status() != 429;
    // The log is asked at least as often as it is polled, so that a match is not held up for long.
    Duration longest =
        Collections.min(
            List.of(LONGEST_PAUSE, Collections.max(List.of(FIRST_PAUSE, config.poll()))));
    pausedUntil =
        now + Math.min(FIRST_PAUSE.toNanos() << Math.min(failures++, 16), longest.toNanos());
  }

  /** Where it is, which may be a little past what is stored. */
  long at(Position stored) {
    return Math.max(stored.of(lane), passes.read());
  }

  boolean isLosingGround(Position stored, long end, Duration period) {
    return lag.isLosingGround(reading.warnings().nanos(), period, at(stored), end);
  }

  boolean isUndecided() {
    return lag.isUndecided();
  }

  List<String> errors() {
    return passes.errors();
  }

  void stop() {
    lag.reset();
    recovered();
    passes.stop();
  }
}
