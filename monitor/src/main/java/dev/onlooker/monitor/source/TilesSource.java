package dev.onlooker.monitor.source;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Tile;
import java.util.List;

/** C2SP tlog-tiles. A static CT log differs only in how it signs. */
final class TilesSource extends TiledSource {
  TilesSource(Log log, LogEndpoint endpoint) {
    super(log, endpoint, "checkpoint", Tile.STANDARD_HEIGHT);
  }

  @Override
  List<String> paths(Tile tile) {
    return List.of("tile/" + tile.path());
  }
}
