package dev.onlooker.monitor.entries;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.util.Optional;

/**
 * The upper hash tiles that streams have fetched, so that a log's next head costs only those that
 * have changed. They are trusted no more than the log is: each is proven again at every use.
 */
final class TileCache {
  private static final int MAX_BYTES = 4 << 20;
  private static final int BYTES_PER_KEY = 256;

  /** It leaves out the width, so that a partial tile takes the place of its older self. */
  private record Key(URI log, int level, long index) {}

  private record Content(int width, Bytes hashes) {}

  /** One log's part of the cache. */
  final class OfLog {
    private final URI log;

    private OfLog(URI log) {
      this.log = log;
    }

    Optional<Bytes> get(Tile tile) {
      return Optional.ofNullable(tiles.getIfPresent(new Key(log, tile.level(), tile.index())))
          .filter(content -> content.width >= tile.width())
          .map(Content::hashes);
    }

    /** Gives {@code hashes} back. */
    Bytes put(Tile tile, Bytes hashes) {
      if (tile.level() > 0) {
        tiles.put(new Key(log, tile.level(), tile.index()), new Content(tile.width(), hashes));
      }
      return hashes;
    }
  }

  private final Cache<Key, Content> tiles =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .weigher((Key key, Content content) -> BYTES_PER_KEY + content.hashes.length())
          .build();

  OfLog of(URI log) {
    return new OfLog(log);
  }
}
