package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads one lane of one log: a {@link Pass} whenever there is something to read, and a growing
 * pause after each one that fails. All its methods run on {@link Reading#executor}.
 */
final class LaneReader {
  private static final Logger LOG = LoggerFactory.getLogger(LaneReader.class);
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final int ERRORS_KEPT = 5;

  private final Reading reading;
  private final KnownLog log;
  private final Lane lane;
  private final BiConsumer<Advance, Position> onCommit;
  private final Runnable onIdle;
  private final LagWatch lag = new LagWatch();
  private final Deque<String> errors = new ArrayDeque<>();
  private @Nullable Pass pass;
  private boolean isBusy;
  private boolean isStopped;
  private int failures;
  private long pausedUntil;

  /** {@code onIdle} hears that a pass is over, and has not failed. */
  LaneReader(
      Reading reading,
      KnownLog log,
      Lane lane,
      BiConsumer<Advance, Position> onCommit,
      Runnable onIdle) {
    this.reading = reading;
    this.log = log;
    this.lane = lane;
    this.onCommit = onCommit;
    this.onIdle = onIdle;
  }

  /** Reads on from a stored position up to {@code end}, unless it is reading or pausing. */
  void readOn(Position position, long end) {
    isStopped = false;
    if (position.of(lane) >= end) {
      recovered();
    } else if (!isBusy && (failures == 0 || reading.warnings().nanos() - pausedUntil >= 0)) {
      isBusy = true;
      var unused =
          reading
              .heads()
              .latest(log.origin())
              .thenComposeAsync(head -> run(position, head), reading.executor())
              .whenCompleteAsync((done, failure) -> ended(failure), reading.executor());
    }
  }

  private CompletableFuture<Void> run(Position position, Optional<CosignedHead> latest) {
    if (isStopped) {
      return CompletableFuture.completedFuture(null);
    }
    CosignedHead cosigned =
        latest.orElseThrow(() -> new FetchException("no head of it has been cosigned here yet"));
    long from = position.of(lane);
    long size = cosigned.state().size();
    long end = lane == Lane.NEW ? size : Math.min(position.start(), size);
    if (from >= end) {
      throw new FetchException("the head that was last cosigned does not reach entry " + from);
    }
    LogConfig config = log.config();
    EntryStream stream =
        reading
            .opener()
            .open(
                config.type().orElseThrow(), config.url().orElseThrow(), open(cosigned), from, end);
    var started =
        new Pass(stream, from, end, ownerOf(position.start(), cosigned), reading.executor());
    pass = started;
    return started.run();
  }

  private Head open(CosignedHead cosigned) {
    try {
      return log.log().open(cosigned.signed().toArray());
    } catch (MalformedException | BadSignatureException e) {
      throw new FetchException(
          "the head that was last cosigned no longer verifies: " + e.getMessage());
    }
  }

  private Pass.Owner ownerOf(long start, CosignedHead head) {
    EntryFormat format = log.config().entryFormat().orElseThrow();
    URI url = log.config().url().orElseThrow();
    Bytes checkpoint = Bytes.of(head.published());
    return new Pass.Owner() {
      @Override
      public List<Match> match(ProvenBatch batch) {
        Reading.Watch watch = reading.watch().get();
        return Match.in(
            batch, format, watch.list(), watch.expected(), log.origin(), url, checkpoint);
      }

      @Override
      public CompletableFuture<Long> commit(Advance advance) {
        return reading
            .positions()
            .commit(log.origin(), start, lane, advance)
            .thenApplyAsync(
                stored -> {
                  recovered();
                  onCommit.accept(advance, stored);
                  return stored.of(lane);
                },
                reading.executor());
      }
    };
  }

  private void recovered() {
    if (failures > 0) {
      LOG.info("{}: its entries are read again", log.origin());
      failures = 0;
      errors.clear();
    }
  }

  private void ended(@Nullable Throwable failure) {
    isBusy = false;
    pass = null;
    if (isStopped) {
      return;
    }
    if (failure == null) {
      onIdle.run();
      return;
    }
    Throwable cause = Failures.unwrap(failure);
    if (failures == 0) {
      boolean isKnown = cause instanceof FetchException || cause instanceof StoreException;
      LOG.warn(
          "{}: cannot read its entries: {}",
          log.origin(),
          isKnown ? cause.getMessage() : cause.toString());
    }
    // The node's own errors name files on this machine, and an alert's errors are public.
    errors.addLast(
        cause instanceof FetchException
            ? String.valueOf(cause.getMessage())
            : "the node could not match or store the entries");
    if (errors.size() > ERRORS_KEPT) {
      errors.removeFirst();
    }
    // The log is asked again at least as often as it is polled, so that a match is not held up for
    // long.
    Duration longest =
        Collections.min(
            List.of(LONGEST_PAUSE, Collections.max(List.of(FIRST_PAUSE, log.config().poll()))));
    long pause = Math.min(FIRST_PAUSE.toNanos() << Math.min(failures++, 16), longest.toNanos());
    pausedUntil = reading.warnings().nanos() + pause;
  }

  /** Where it is, which may be a little past what is stored. */
  long at(Position stored) {
    return Math.max(stored.of(lane), pass == null ? 0 : pass.read());
  }

  boolean isLosingGround(Position stored, long end, Duration period) {
    return lag.isLosingGround(reading.warnings().nanos(), period, at(stored), end);
  }

  /** Those of the passes that have failed since one last got anywhere, oldest first. */
  List<String> errors() {
    return List.copyOf(errors);
  }

  void stop() {
    lag.reset();
    isStopped = true;
    failures = 0;
    errors.clear();
    if (pass != null) {
      pass.cancel();
    }
  }
}
