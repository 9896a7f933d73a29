package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.PrunedException;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.witness.wire.Failures;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * One stream of a log's entries, from a stored position towards one cosigned head. Each batch is
 * matched as it is proven, and what is found in it is committed before the next is taken.
 */
final class Pass {
  /** A batch in which nothing was found is cheaper to read again than to commit. */
  private static final long BETWEEN_QUIET_COMMITS = Duration.ofSeconds(1).toNanos();

  private static final CompletableFuture<Boolean> GO_ON = CompletableFuture.completedFuture(true);
  private static final CompletableFuture<Boolean> STOP = CompletableFuture.completedFuture(false);

  private final EntryStream stream;
  private final long end;
  private final Function<ProvenBatch, List<Match>> matcher;
  private final PassRunner.Committer committer;
  private final Executor executor;
  private final CompletableFuture<Void> over = new CompletableFuture<>();
  private volatile long committed;
  private volatile long read;

  /** Up to here, nothing has been found that is not committed. */
  private volatile long settled;

  private volatile long committedAt = System.nanoTime();

  Pass(
      EntryStream stream,
      long from,
      long end,
      Function<ProvenBatch, List<Match>> matcher,
      PassRunner.Committer committer,
      Executor executor) {
    this.stream = stream;
    this.end = end;
    this.matcher = matcher;
    this.committer = committer;
    this.executor = executor;
    committed = from;
    settled = from;
  }

  /** The index after the last entry that it has matched, committed or not; zero at first. */
  long read() {
    return read;
  }

  /**
   * Completes when the stream ends, or is of no more use. It fails if the log or the store does.
   */
  CompletableFuture<Void> run() {
    takeNext();
    return over.whenComplete((done, failure) -> stream.close());
  }

  void cancel() {
    over.complete(null);
  }

  private void takeNext() {
    // Going on through the executor keeps the stack shallow, and the store's one writer free.
    var unused =
        stream
            .next()
            .thenCompose(next -> next.map(this::take).orElse(STOP))
            .exceptionallyCompose(this::failed)
            .thenAcceptAsync(
                goesOn -> {
                  if (goesOn && !over.isDone()) {
                    takeNext();
                  } else {
                    over.complete(null);
                  }
                },
                executor)
            .exceptionally(
                failure -> {
                  over.completeExceptionally(failure);
                  return null;
                });
  }

  private CompletableFuture<Boolean> take(ProvenBatch batch) {
    if (over.isDone()) {
      return STOP;
    }
    List<Match> matches = matcher.apply(batch);
    read = batch.end();
    if (matches.isEmpty() && batch.bad().isEmpty()) {
      settled = read;
      if (read < end && System.nanoTime() - committedAt < BETWEEN_QUIET_COMMITS) {
        return GO_ON;
      }
    }
    return commit(new Advance(committed, read, matches, batch.bad(), false));
  }

  private CompletableFuture<Boolean> failed(Throwable failure) {
    if (over.isDone()) {
      return STOP;
    }
    return commit(new Advance(committed, settled, List.of(), List.of(), false))
        .thenCompose(
            isInStep -> {
              if (!(Failures.unwrap(failure) instanceof PrunedException pruned)) {
                return CompletableFuture.failedFuture(failure);
              }
              long firstServed = Math.min(pruned.firstServed(), end);
              return commit(new Advance(settled, firstServed, List.of(), List.of(), true))
                  .thenCompose(skipped -> STOP);
            });
  }

  private CompletableFuture<Boolean> commit(Advance advance) {
    if (advance.to() <= advance.from()) {
      return GO_ON;
    }
    return committer
        .commit(advance)
        .thenApply(
            goesOn -> {
              committed = advance.to();
              settled = advance.to();
              committedAt = System.nanoTime();
              return goesOn;
            });
  }
}
