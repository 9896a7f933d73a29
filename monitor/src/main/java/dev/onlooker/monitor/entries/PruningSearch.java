package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.merkle.Tile;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/**
 * Tells a log that has dropped its oldest tiles from one that lacks a tile for now. A pruned log
 * lacks every tile from the first on, and serves a later one. Skipping entries is for good, so any
 * doubt counts against pruning.
 */
final class PruningSearch {
  private static final int HEIGHT = Tile.STANDARD_HEIGHT;
  private static final long NONE = -1;

  private final PageFetcher pages;
  private final long treeSize;
  private final long lastTile;

  PruningSearch(PageFetcher pages, long treeSize) {
    this.pages = pages;
    this.treeSize = treeSize;
    this.lastTile = (treeSize - 1) >> HEIGHT;
  }

  /**
   * The first index that the log serves, if {@code index} is missing because it was pruned.
   *
   * @param gone the log answered 410, which is enough to believe that it dropped just one tile
   */
  CompletableFuture<OptionalLong> firstServed(long index, boolean gone) {
    long missing = index >> HEIGHT;
    return allMissing(LongStream.of(0, missing - 1).filter(tile -> tile >= 0 && tile < missing))
        .thenCompose(oldest -> oldest ? gallop(missing, 1) : completedFuture(NONE))
        .thenCompose(
            first ->
                first == NONE || (first == 1 && !gone)
                    ? completedFuture(OptionalLong.empty())
                    : confirm(missing, first));
  }

  /** The search may have been misled by a tile that was missing for a moment. */
  private CompletableFuture<OptionalLong> confirm(long missing, long first) {
    return allMissing(
            LongStream.of(first - 1, first - 2, missing + (first - missing) / 2)
                .filter(tile -> tile >= missing && tile < first))
        .thenApply(sure -> sure ? OptionalLong.of(first << HEIGHT) : OptionalLong.empty());
  }

  private CompletableFuture<Long> gallop(long missing, long stride) {
    if (missing >= lastTile) {
      return completedFuture(NONE);
    }
    // The last tile is the likeliest to lag, so the one before it is tried first.
    long probe = Math.max(missing + 1, Math.min(missing + stride, lastTile - 1));
    return serves(probe)
        .thenCompose(served -> served ? bisect(missing, probe) : gallop(probe, 2 * stride));
  }

  private CompletableFuture<Long> bisect(long missing, long served) {
    if (served - missing == 1) {
      return completedFuture(served);
    }
    long probe = missing + (served - missing) / 2;
    return serves(probe).thenCompose(yes -> yes ? bisect(missing, probe) : bisect(probe, served));
  }

  private CompletableFuture<Boolean> allMissing(LongStream tiles) {
    CompletableFuture<Boolean> all = completedFuture(true);
    for (long tile : tiles.distinct().toArray()) {
      all =
          all.thenCompose(
              soFar -> soFar ? serves(tile).thenApply(served -> !served) : completedFuture(false));
    }
    return all;
  }

  private CompletableFuture<Boolean> serves(long tile) {
    long start = tile << HEIGHT;
    return Requests.ifMissing(
        pages.fetchOnce(start, pages.pageEnd(start, treeSize), true).thenApply(page -> true),
        false);
  }
}
