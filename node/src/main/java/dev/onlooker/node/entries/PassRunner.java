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
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one {@link Pass} at a time over a log, under its latest cosigned head, and keeps the errors
 * of those that fail. Its methods and its callbacks run on {@link Reading#executor}.
 */
final class PassRunner {
  private static final Logger LOG = LoggerFactory.getLogger(PassRunner.class);
  private static final int ERRORS_KEPT = 5;

  /** Stores an advance, and says whether the pass is to go on from its end. */
  interface Committer {
    CompletableFuture<Boolean> commit(Advance advance);
  }

  private final Reading reading;
  private final KnownLog log;
  private final Deque<String> errors = new ArrayDeque<>();
  private @Nullable Pass pass;
  private boolean isBusy;
  private boolean isStopped;

  PassRunner(Reading reading, KnownLog log) {
    this.reading = reading;
    this.log = log;
  }

  boolean isBusy() {
    return isBusy;
  }

  /** {@code onEnd} hears of the failure, if there was one. It hears nothing after {@link #stop}. */
  void run(long from, long to, Committer committer, Consumer<Optional<Throwable>> onEnd) {
    isBusy = true;
    isStopped = false;
    var unused =
        reading
            .heads()
            .latest(log.origin())
            .thenComposeAsync(head -> run(head, from, to, committer), reading.executor())
            .whenCompleteAsync(
                (done, failure) -> {
                  isBusy = false;
                  pass = null;
                  if (!isStopped) {
                    Optional<Throwable> cause = Optional.ofNullable(failure).map(Failures::unwrap);
                    cause.ifPresent(this::note);
                    onEnd.accept(cause);
                  }
                },
                reading.executor());
  }

  private CompletableFuture<Void> run(
      Optional<CosignedHead> latest, long from, long to, Committer committer) {
    if (isStopped) {
      return CompletableFuture.completedFuture(null);
    }
    CosignedHead cosigned =
        latest
            .filter(head -> head.state().size() > from)
            .orElseThrow(
                () -> new FetchException("no head that is cosigned here reaches entry " + from));
    long end = Math.min(to, cosigned.state().size());
    LogConfig config = log.config();
    URI url = config.url().orElseThrow();
    EntryFormat format = config.entryFormat().orElseThrow();
    Bytes checkpoint = Bytes.of(cosigned.published());
    Function<ProvenBatch, List<Match>> matcher =
        batch -> {
          Reading.Watch watch = reading.watch().get();
          return Match.in(
              batch, format, watch.list(), watch.expected(), log.origin(), url, checkpoint);
        };
    EntryStream stream =
        reading.opener().open(config.type().orElseThrow(), url, open(cosigned), from, end);
    var started = new Pass(stream, from, end, matcher, committer, reading.executor());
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

  private void note(Throwable cause) {
    if (errors.isEmpty()) {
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
  }

  /** The index after the last entry that the running pass has matched, or zero. */
  long read() {
    return pass == null ? 0 : pass.read();
  }

  /** Oldest first. */
  List<String> errors() {
    return List.copyOf(errors);
  }

  void forgetErrors() {
    errors.clear();
  }

  void stop() {
    isStopped = true;
    errors.clear();
    if (pass != null) {
      pass.cancel();
    }
  }
}
