package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.onlooker.monitor.entries.source.EntrySource;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.HashSource;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Takes pages from a {@link ReadAhead} and has a {@link BatchAudit} prove them, batch by batch. */
final class AuditedStream implements EntryStream {
  /** A batch costs one proof, which shares the rate limit with the pages. */
  private static final int PAGES_PER_PROOF = 8;

  private static final int TILE = 1 << Tile.STANDARD_HEIGHT;

  /** Below this size, a consistency proof may verify only with the entries' own hashes. */
  private static final int FIRST_PROVABLE_SIZE = 3;

  /** What all streams of a reader share. */
  record Shared(
      ScheduledExecutorService threads,
      MemoryBudget budget,
      LongSupplier nanos,
      List<Duration> pauses,
      Consumer<AuditedStream> whenClosed) {}

  /** One log's entries and hashes under a head. */
  record Sources(TreeState head, EntrySource entries, HashSource hashes, TileCache.OfLog tiles) {}

  private final Shared shared;
  private final EntrySource source;
  private final Requests requests;
  private final PageFetcher fetcher;
  private final HashProver prover;
  private final @Nullable PruningSearch pruning;
  private final ReadAhead ahead;
  private final long to;

  /** These two belong to the one call of {@link #next} that is running. */
  private long position;

  private @Nullable ProvenTree tree;

  private @Nullable CompletableFuture<Optional<ProvenBatch>> pending;
  private volatile boolean finished;
  private boolean closed;

  AuditedStream(Shared shared, Sources log, long from, long to) {
    long size = log.head.size();
    boolean tiled = log.hashes instanceof HashSource.Tiles;
    this.shared = shared;
    this.source = log.entries;
    this.position = from;
    this.to = to;
    this.requests = new Requests(shared.threads, shared.pauses);
    this.fetcher = new PageFetcher(source, requests, size, tiled);
    long start;
    long end;
    if (log.hashes instanceof HashSource.Tiles tiles) {
      this.prover = new TileProver(log.head, tiles, log.tiles, fetcher, requests);
      this.pruning = new PruningSearch(fetcher, size);
      // A whole tile costs no more than a part of it, and needs no tile of leaf hashes.
      start = from - from % TILE;
      end = to + Math.min(size - to, Math.floorMod(-to, TILE));
    } else {
      this.prover = new ProofProver(log.head, (HashSource.Proving) log.hashes, requests);
      this.pruning = null;
      start = from < FIRST_PROVABLE_SIZE ? 0 : from;
      end = Math.max(to, Math.min(size, FIRST_PROVABLE_SIZE));
    }
    this.ahead =
        new ReadAhead(
            fetcher,
            shared.budget,
            shared.threads,
            new PageArrivals(shared.nanos),
            tiled ? 1 : PAGES_PER_PROOF,
            start,
            end);
  }

  @Override
  public CompletableFuture<Optional<ProvenBatch>> next() {
    var result = new CompletableFuture<Optional<ProvenBatch>>();
    synchronized (this) {
      if (pending != null) {
        throw new IllegalStateException("the last batch has not arrived yet");
      }
      if (closed) {
        return finished
            ? completedFuture(Optional.empty())
            : failedFuture(Requests.closedFailure());
      }
      pending = result;
    }
    // Each batch starts and ends on a fresh stack, however the caller chains its calls.
    CompletableFuture<Optional<ProvenBatch>> work =
        completedFuture(true).thenComposeAsync(started -> nextBatch(), shared.threads);
    var unused = work.whenCompleteAsync((batch, failure) -> deliver(work), shared.threads);
    return result;
  }

  private CompletableFuture<Optional<ProvenBatch>> nextBatch() {
    if (position >= to) {
      finished = true;
      return completedFuture(Optional.empty());
    }
    long wanted = ahead.position();
    CompletableFuture<List<ServedPage>> pages = ahead.take();
    return (tree == null ? prover.begin() : completedFuture(tree))
        .thenCompose(
            known ->
                Requests.recover(pages, failure -> prunedOr(failure, wanted))
                    .thenCompose(
                        served ->
                            new BatchAudit(prover, fetcher, known, served, position, to).run()))
        .thenCompose(
            batch -> {
              tree = batch.tree().forgettingBefore(batch.end());
              if (batch.end() <= position) {
                return nextBatch();
              }
              position = batch.end();
              return completedFuture(Optional.of(batch));
            });
  }

  private <T> CompletableFuture<T> prunedOr(FetchException failure, long index) {
    if (pruning == null || !failure.isMissing()) {
      return failedFuture(failure);
    }
    return pruning
        .firstServed(index, failure.status() == 410)
        .thenCompose(
            first ->
                failedFuture(
                    first.isPresent()
                        ? new PrunedException(position, first.getAsLong())
                        : failure));
  }

  private void deliver(CompletableFuture<Optional<ProvenBatch>> done) {
    CompletableFuture<Optional<ProvenBatch>> result = takePending();
    if (finished || done.isCompletedExceptionally()) {
      close();
    }
    if (result == null) {
      return;
    }
    try {
      result.complete(done.join());
    } catch (CompletionException | CancellationException failure) {
      result.completeExceptionally(Requests.cause(failure));
    }
  }

  private synchronized @Nullable CompletableFuture<Optional<ProvenBatch>> takePending() {
    CompletableFuture<Optional<ProvenBatch>> result = pending;
    pending = null;
    return result;
  }

  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    requests.close();
    ahead.close();
    source.close();
    shared.whenClosed.accept(this);
    CompletableFuture<Optional<ProvenBatch>> result = takePending();
    if (result != null) {
      result.completeExceptionally(Requests.closedFailure());
    }
  }
}
