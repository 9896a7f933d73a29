package dev.onlooker.monitor.source;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import java.net.URI;
import java.util.List;
import java.util.Optional;

/**
 * The hashes under one head, in the form that its log serves them. Nothing here is verified. With
 * {@code again}, a request asks every cache on the way for a fresh copy.
 */
@Internal
public sealed interface HashSource {
  /** Of a log that serves tiles. */
  @Internal
  non-sealed interface Tiles extends HashSource {
    /** The tile's hashes end to end, and perhaps those that it has gained since. */
    Future<Bytes> tile(Tile tile, boolean again);
  }

  /** Of a log that serves proofs. */
  @Internal
  non-sealed interface Proving extends HashSource {
    /** From {@code size}, which is within the head and not 0. */
    Future<List<Hash>> consistencyProof(long size, boolean again);

    /** Empty if the log has that leaf at another index, or cannot be asked for one by hash. */
    Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, boolean again);
  }

  static HashSource open(SourceType type, URI url, Head head, Fetcher fetcher) {
    var endpoint = new LogEndpoint(fetcher, url);
    LogSource usual = type.open(head.log(), endpoint);
    LogSource uncached = type.open(head.log(), endpoint.pastCaches());
    if (usual instanceof TiledSource first && uncached instanceof TiledSource fresh) {
      return (Tiles) (tile, again) -> (again ? fresh : first).fetchOrWider(tile);
    }
    if (usual instanceof ProvingSource first && uncached instanceof ProvingSource fresh) {
      return new Proving() {
        @Override
        public Future<List<Hash>> consistencyProof(long size, boolean again) {
          return (again ? fresh : first).consistencyProof(size, head);
        }

        @Override
        public Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, boolean again) {
          return (again ? fresh : first).inclusionProof(leaf, index, head);
        }
      };
    }
    throw new IllegalArgumentException("a " + type.id() + " log serves neither tiles nor proofs");
  }
}
