package dev.onlooker.monitor.source;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Tile;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Android's binary transparency logs: the checksum database's tiles, at height 1. */
final class PixelSource extends TiledSource {
  PixelSource(Log log, LogEndpoint endpoint) {
    super(log, endpoint, "checkpoint.txt", 1);
  }

  /** From index 1000 on, Go's tlog package writes {@code x001/000} and omniwitness {@code 1000}. */
  @Override
  List<String> paths(Tile tile) {
    String plain =
        String.format(
            Locale.ROOT, "%d/%03d%s", tile.level(), tile.index(), tile.isPartial() ? ".p/1" : "");
    return Stream.of(tile.path(), plain).distinct().map(path -> "tile/1/" + path).toList();
  }
}
