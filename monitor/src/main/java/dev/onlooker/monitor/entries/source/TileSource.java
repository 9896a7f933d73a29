package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.merkle.Tile;
import io.vertx.core.Future;

/** A log that serves its entries as files of 256. */
final class TileSource implements EntrySource {
  /** The size of the log's tree as it is now. */
  interface LatestSize {
    Future<Long> get();
  }

  private static final int WIDTH = 1 << Tile.STANDARD_HEIGHT;

  private final EntryEndpoint endpoint;
  private final String folder;
  private final EntryParser parser;
  private final LatestSize latestSize;

  TileSource(EntryEndpoint endpoint, String folder, EntryParser parser, LatestSize latestSize) {
    this.endpoint = endpoint;
    this.folder = folder;
    this.parser = parser;
    this.latestSize = latestSize;
  }

  @Override
  public int pageSize() {
    return WIDTH;
  }

  @Override
  public Future<Page> fetch(long start, long end, long treeSize, boolean again) {
    Tile tile = tile(start / WIDTH, treeSize);
    long last = Math.min(end, tile.first() + tile.width());
    return get(tile, again)
        .recover(
            failure ->
                tile.isPartial() && isMissing(failure)
                    ? replacementOf(tile, failure, again)
                    : Future.failedFuture(failure))
        .map(answer -> answer.cut(parser, tile.first(), start, last));
  }

  @Override
  public void close() {
    endpoint.close();
  }

  /** A log may drop a partial tile for the full one, or for a wider one. Both begin as it did. */
  private Future<Answer> replacementOf(Tile partial, Throwable missing, boolean again) {
    return get(partial.full(), again)
        .recover(
            failure ->
                isMissing(failure)
                    ? widest(partial, missing, again)
                    : Future.failedFuture(failure));
  }

  private Future<Answer> widest(Tile partial, Throwable missing, boolean again) {
    return latestSize
        .get()
        .transform(
            size ->
                size.succeeded() && size.result() > partial.first() + partial.width()
                    ? get(tile(partial.index(), size.result()), again)
                    : Future.failedFuture(missing));
  }

  private static Tile tile(long index, long treeSize) {
    return new Tile(
        Tile.STANDARD_HEIGHT, 0, index, (int) Math.min(WIDTH, treeSize - index * WIDTH));
  }

  private Future<Answer> get(Tile tile, boolean again) {
    return endpoint.get(folder + tile.path().substring("0/".length()), again);
  }

  private static boolean isMissing(Throwable failure) {
    return failure instanceof FetchException known && known.isMissing();
  }
}
