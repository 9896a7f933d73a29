package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.HashSource;
import dev.onlooker.witness.merkle.Claims;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Opens a tree by its hash tiles, from the root down. The partial tiles give the root, and each
 * hash in a proven tile vouches for the whole tile below it.
 */
final class TileProver implements HashProver {
  private static final int HEIGHT = Tile.STANDARD_HEIGHT;

  private final TreeState head;
  private final HashSource.Tiles source;
  private final TileCache.OfLog cache;
  private final PageFetcher pages;
  private final Requests requests;

  TileProver(
      TreeState head,
      HashSource.Tiles source,
      TileCache.OfLog cache,
      PageFetcher pages,
      Requests requests) {
    this.head = head;
    this.source = source;
    this.cache = cache;
    this.pages = pages;
    this.requests = requests;
  }

  @Override
  public CompletableFuture<ProvenTree> begin() {
    List<Tile> edge = Claims.edgeTiles(HEIGHT, head.size());
    Tile last = edge.get(edge.size() - 1);
    return requests.retrying(
        again -> {
          List<CompletableFuture<List<Subtree>>> tiles =
              edge.stream().map(tile -> claims(tile, again)).toList();
          return Requests.recover(
              root(edge, tiles),
              failure ->
                  last.level() == 0 && Requests.isAnswer(failure)
                      ? rootFromLastEntries(edge, tiles, again, failure)
                      : failedFuture(failure));
        });
  }

  /** The last entries can stand in for their hash tile, if that alone is damaged or missing. */
  private CompletableFuture<ProvenTree> rootFromLastEntries(
      List<Tile> edge,
      List<CompletableFuture<List<Subtree>>> tiles,
      boolean again,
      FetchException failure) {
    int last = edge.size() - 1;
    if (tiles.subList(0, last).stream().anyMatch(CompletableFuture::isCompletedExceptionally)) {
      return failedFuture(failure);
    }
    var mended = new ArrayList<>(tiles);
    mended.set(
        last,
        pages.fetchOnce(edge.get(last).first(), head.size(), again).thenApply(ServedPage::leaves));
    return Requests.recover(root(edge, mended), also -> failedFuture(failure));
  }

  private CompletableFuture<ProvenTree> root(
      List<Tile> edge, List<CompletableFuture<List<Subtree>>> tiles) {
    return CompletableFuture.allOf(tiles.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            done -> {
              List<Subtree> claims = tiles.stream().flatMap(tile -> tile.join().stream()).toList();
              return proven(new ProvenTree(head), edge, claims);
            });
  }

  @Override
  public CompletableFuture<Optional<ProvenTree>> open(
      ProvenTree tree, long at, ServedEntries served) {
    Subtree part = tree.partAt(at);
    int row = Long.numberOfTrailingZeros(part.end() - part.start());
    var tile = new Tile(HEIGHT, row / HEIGHT - 1, part.start() >> row, 1 << HEIGHT);
    return requests.retrying(
        again ->
            claims(tile, again)
                .thenApply(claims -> Optional.of(proven(tree, List.of(tile), claims))));
  }

  private ProvenTree proven(ProvenTree tree, List<Tile> tiles, List<Subtree> claims) {
    ProvenTree opened = tree.learn(claims);
    Tile last = tiles.get(tiles.size() - 1);
    long end = (last.first() + last.width()) << (last.level() * HEIGHT);
    if (claims.isEmpty() || !opened.partAt(end - 1).equals(claims.get(claims.size() - 1))) {
      throw FetchException.wrongContent(
          "the log's hash "
              + (tiles.size() == 1 ? "tile " : "tiles ")
              + tiles.stream().map(Tile::path).collect(Collectors.joining(", "))
              + (tiles.size() == 1 ? " does" : " do")
              + " not lead to its head of size "
              + head.size()
              + ": the log serves damaged hashes, or another branch than that head's");
    }
    return opened;
  }

  private CompletableFuture<List<Subtree>> claims(Tile tile, boolean again) {
    CompletableFuture<Bytes> content =
        cache
            .get(tile)
            .filter(cached -> !again)
            .map(CompletableFuture::completedFuture)
            .orElseGet(
                () ->
                    requests
                        .send(() -> source.tile(tile, again))
                        .thenApply(fetched -> cache.put(tile, fetched)));
    return content.thenApply(hashes -> Claims.ofTile(tile, hashes.toArray()));
  }
}
