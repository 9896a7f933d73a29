package dev.onlooker.monitor.source;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.ByteArrayOutputStream;
import java.util.List;

/** The files of transparency-dev/serverless-log, whose tiles are text. */
final class ServerlessSource extends TiledSource {
  private static final int HEADER_LINES = 2;

  ServerlessSource(Log log, LogEndpoint endpoint) {
    super(log, endpoint, "checkpoint", Tile.STANDARD_HEIGHT);
  }

  @Override
  List<String> paths(Tile tile) {
    long index = tile.index();
    return List.of(
        "tile/%02x/%04x/%02x/%02x/%02x"
                .formatted(
                    tile.level(), index >> 24, index >> 16 & 0xff, index >> 8 & 0xff, index & 0xff)
            + (tile.isPartial() ? ".%02x".formatted(tile.width()) : ""));
  }

  /**
   * After the hash length and the leaf count come all the nodes, in order: each second is a leaf.
   */
  @Override
  byte[] hashes(byte[] body) throws MalformedException {
    List<String> lines = Text.utf8(body, "it").strip().lines().toList();
    var leaves = new ByteArrayOutputStream();
    for (int i = HEADER_LINES; i < lines.size(); i += 2) {
      leaves.writeBytes(Hash.fromBase64(lines.get(i), "line " + (i + 1)).toArray());
    }
    return leaves.toByteArray();
  }
}
