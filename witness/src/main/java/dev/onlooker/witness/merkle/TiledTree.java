package dev.onlooker.witness.merkle;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** The part of a tree that some of its tiles show. Nothing in it is verified. */
public final class TiledTree extends Tree {
  private final int tileHeight;
  private final long size;
  private final Map<Tile, Bytes> tiles;

  /** Each tile must hold at least as many hashes as its address says. */
  public TiledTree(int tileHeight, long size, Map<Tile, Bytes> tiles) {
    this.tileHeight = tileHeight;
    this.size = size;
    this.tiles = Map.copyOf(tiles);
  }

  /**
   * The tiles of a tree of {@code size} leaves that give both the root at {@code from} and the
   * consistency proof from there.
   */
  public static Set<Tile> tilesFor(int tileHeight, long from, long size) {
    return tilesFor(tileHeight, from, size, 0);
  }

  /** The same, less those that a smaller tree's edge stands in for. */
  @Internal
  public static Set<Tile> tilesBeyond(int tileHeight, Edge edge, long size) {
    return tilesFor(tileHeight, edge.size(), size, edge.size());
  }

  private static Set<Tile> tilesFor(int tileHeight, long from, long size, long known) {
    if (from <= 0 || from > size) {
      throw new IllegalArgumentException("no proof leads from size " + from + " to " + size);
    }
    var nodes = new ArrayList<>(LeafRange.consistencyPath(from, size));
    nodes.add(new LeafRange(0, from));
    nodes.removeIf(node -> node.end() <= known);
    var needed = new LinkedHashSet<Tile>();
    for (LeafRange node : nodes) {
      for (LeafRange part : node.perfectParts()) {
        int height = Long.numberOfTrailingZeros(part.width());
        needed.add(Tile.holding(tileHeight, height, part.start() >> height, size));
      }
    }
    return needed;
  }

  @Override
  Hash subtree(int height, long index) {
    Tile tile = Tile.holding(tileHeight, height, index, size);
    byte[] content = requireNonNull(tiles.get(tile), tile::path).toArray();
    int count = 1 << (height % tileHeight);
    return combine(content, (int) (index * count - tile.first()), count);
  }

  private static Hash combine(byte[] content, int first, int count) {
    int half = count / 2;
    return count == 1
        ? Hash.at(content, first * Hash.LENGTH)
        : Hash.node(combine(content, first, half), combine(content, first + half, half));
  }
}
