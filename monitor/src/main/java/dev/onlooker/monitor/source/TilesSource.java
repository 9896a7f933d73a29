package dev.onlooker.monitor.source;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Tile;
import java.util.List;

/** A log with tiles of the standard height, in either of the two layouts that logs use. */
final class TilesSource extends TiledSource {
  private final String folder;

  private TilesSource(Log log, LogEndpoint endpoint, String headPath, String folder) {
    super(log, endpoint, headPath, Tile.STANDARD_HEIGHT);
    this.folder = folder;
  }

  /** C2SP tlog-tiles. A static CT log differs only in how it signs. */
  static TilesSource c2sp(Log log, LogEndpoint endpoint) {
    return new TilesSource(log, endpoint, "checkpoint", "tile/");
  }

  /** The Go checksum database, whose tile paths name their height. */
  static TilesSource sumdb(Log log, LogEndpoint endpoint) {
    return new TilesSource(log, endpoint, "latest", "tile/8/");
  }

  @Override
  List<String> paths(Tile tile) {
    return List.of(folder + tile.path());
  }
}
