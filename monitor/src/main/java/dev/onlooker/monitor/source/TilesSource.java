package dev.onlooker.monitor.source;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TiledTree;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.util.HashMap;
import java.util.List;

/** A C2SP tlog-tiles log. It serves no proofs, so they are built from its tiles. */
record TilesSource(Log log, Endpoint endpoint) implements LogSource {
  @Override
  public Future<Head> head() {
    return endpoint.get("checkpoint", "a checkpoint", log::open);
  }

  @Override
  public Future<Prefix> prefix(long size, Head larger) {
    var fetches = new HashMap<Tile, Future<Bytes>>();
    TiledTree.tilesFor(size, larger.size()).forEach(tile -> fetches.put(tile, fetch(tile)));
    return Future.all(List.copyOf(fetches.values()))
        .map(
            done -> {
              var tiles = new HashMap<Tile, Bytes>();
              fetches.forEach((tile, fetch) -> tiles.put(tile, fetch.result()));
              var tree = new TiledTree(larger.size(), tiles);
              return new Prefix(
                  tree.stateAt(size).root(), tree.consistencyProof(size, larger.size()));
            });
  }

  /** A log may delete a partial tile once the full one exists. */
  private Future<Bytes> fetch(Tile tile) {
    return fetchExactly(tile)
        .recover(
            failure ->
                tile.isPartial() && failure instanceof FetchException known && known.isMissing()
                    ? fetchExactly(tile.full()).recover(also -> Future.failedFuture(failure))
                    : Future.failedFuture(failure));
  }

  private Future<Bytes> fetchExactly(Tile tile) {
    int length = tile.width() * Hash.LENGTH;
    return endpoint.get(
        tile.path(),
        "a tile",
        body -> {
          if (body.length != length) {
            throw new MalformedException("it has " + body.length + " bytes, not " + length);
          }
          return Bytes.of(body);
        });
  }
}
