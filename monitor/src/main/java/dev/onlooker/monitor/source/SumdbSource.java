package dev.onlooker.monitor.source;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Tile;
import java.util.List;

/** The Go checksum database, whose tile paths name their height. */
final class SumdbSource extends TiledSource {
  SumdbSource(Log log, LogEndpoint endpoint) {
    super(log, endpoint, "latest", Tile.STANDARD_HEIGHT);
  }

  @Override
  List<String> paths(Tile tile) {
    return List.of("tile/8/" + tile.path());
  }
}
