package dev.onlooker.monitor.source;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Edge;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TiledTree;
import dev.onlooker.witness.merkle.Tree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A log that serves no proofs, but the tiles to build them from. */
abstract class TiledSource implements LogSource {
  private final Log log;
  private final LogEndpoint endpoint;
  private final String headPath;
  private final int tileHeight;

  /**
   * Of the last head that was proven. With it, a poll needs only the tiles that hold what is new.
   */
  private volatile @Nullable Edge edge;

  TiledSource(Log log, LogEndpoint endpoint, String headPath, int tileHeight) {
    this.log = log;
    this.endpoint = endpoint;
    this.headPath = headPath;
    this.tileHeight = tileHeight;
  }

  /** Where a tile may be, likeliest first. */
  abstract List<String> paths(Tile tile);

  /** A tile's hashes, end to end. */
  byte[] hashes(byte[] body) throws MalformedException {
    return body;
  }

  @Override
  public final Future<Head> head() {
    return endpoint.head(headPath, "a checkpoint", log::open);
  }

  @Override
  public final Future<List<Hash>> consistencyProof(long size, Head larger) {
    Edge known = edge;
    if (known == null || known.size() != size) {
      return proofFromScratch(size, larger);
    }
    return tree(TiledTree.tilesBeyond(tileHeight, known, larger.size()), larger)
        .map(known::extendedBy)
        .compose(
            tree ->
                keepEdge(tree, larger)
                    ? Future.succeededFuture(tree.consistencyProof(size, larger.size()))
                    : proofFromScratch(size, larger));
  }

  /** Of a forked log, this is the proof that gives it away. */
  private Future<List<Hash>> proofFromScratch(long size, Head larger) {
    return tree(size, larger)
        .map(
            tiles -> {
              keepEdge(new Edge(tiles, size).extendedBy(tiles), larger);
              return tiles.consistencyProof(size, larger.size());
            });
  }

  /** Says whether the tree is the head's. */
  private boolean keepEdge(Tree tree, Head head) {
    boolean fits = tree.stateAt(head.size()).equals(head.state());
    edge = fits ? new Edge(tree, head.size()) : null;
    return fits;
  }

  @Override
  public final Future<Prefix> prefix(TreeState smaller, Head larger) {
    long size = smaller.size();
    return tree(size, larger)
        .map(
            tree ->
                new Prefix(tree.stateAt(size).root(), tree.consistencyProof(size, larger.size())));
  }

  private Future<TiledTree> tree(long from, Head larger) {
    return tree(TiledTree.tilesFor(tileHeight, from, larger.size()), larger);
  }

  private Future<TiledTree> tree(Set<Tile> needed, Head larger) {
    var fetches = new HashMap<Tile, Future<Bytes>>();
    needed.forEach(tile -> fetches.put(tile, fetch(tile)));
    return Future.all(List.copyOf(fetches.values()))
        .map(
            done -> {
              var tiles = new HashMap<Tile, Bytes>();
              fetches.forEach((tile, fetch) -> tiles.put(tile, fetch.result()));
              return new TiledTree(tileHeight, larger.size(), tiles);
            });
  }

  /** For a head that is no longer the latest: some logs keep only the widest partial tile. */
  final Future<Bytes> fetchOrWider(Tile wanted) {
    return fetch(wanted)
        .recover(
            failure ->
                wanted.isPartial() && failure instanceof FetchException known && known.isMissing()
                    ? head()
                        .compose(latest -> fetchWider(wanted, latest))
                        .recover(also -> Future.failedFuture(failure))
                    : Future.failedFuture(failure));
  }

  private Future<Bytes> fetchWider(Tile tile, Head latest) {
    long width = (latest.size() >> (tile.level() * tileHeight)) - tile.first();
    return width > tile.width()
        ? fetch(
            new Tile(
                tileHeight, tile.level(), tile.index(), (int) Math.min(1 << tileHeight, width)))
        : Future.failedFuture("the tile has not grown");
  }

  /** A log may delete a partial tile once the full one exists. */
  private Future<Bytes> fetch(Tile wanted) {
    Future<Bytes> found = null;
    for (Tile tile : wanted.isPartial() ? List.of(wanted, wanted.full()) : List.of(wanted)) {
      for (String path : paths(tile)) {
        found =
            found == null
                ? fetch(path, tile)
                : found.recover(failure -> tryNext(failure, path, tile));
      }
    }
    return requireNonNull(found);
  }

  private Future<Bytes> tryNext(Throwable failure, String path, Tile tile) {
    return failure instanceof FetchException known && known.isMissing()
        ? fetch(path, tile).recover(also -> Future.failedFuture(failure))
        : Future.failedFuture(failure);
  }

  private Future<Bytes> fetch(String path, Tile tile) {
    return endpoint.get(
        path,
        "a tile",
        body -> {
          byte[] hashes = hashes(body);
          // A partial tile may since have grown, but what it held stays at its start.
          if (hashes.length % Hash.LENGTH != 0 || hashes.length < tile.width() * Hash.LENGTH) {
            throw new MalformedException(
                "it has " + hashes.length + " bytes of hashes, not " + tile.width() * Hash.LENGTH);
          }
          return Bytes.of(hashes);
        });
  }
}
