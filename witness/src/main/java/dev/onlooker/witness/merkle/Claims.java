package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Reads a tile or a proof as the subtrees whose hashes it gives, left to right, for a {@link
 * ProvenTree} to check. One of the wrong length claims nothing.
 */
@Internal
public final class Claims {
  private Claims() {}

  /** {@code hashes} may go on past the tile's width, as the full tile does. */
  public static List<Subtree> ofTile(Tile tile, byte[] hashes) {
    if (hashes.length < tile.width() * Hash.LENGTH) {
      return List.of();
    }
    int row = tile.level() * tile.height();
    var claims = new ArrayList<Subtree>(tile.width());
    for (int i = 0; i < tile.width(); i++) {
      long at = tile.first() + i;
      claims.add(new Subtree(at << row, (at + 1) << row, Hash.at(hashes, i * Hash.LENGTH)));
    }
    return claims;
  }

  /** The partial tiles that together cover a tree, and so give its root, left to right. */
  public static List<Tile> edgeTiles(int height, long size) {
    var tiles = new ArrayList<Tile>();
    int level = 0;
    for (long inRow = size; inRow > 0; inRow >>= height, level++) {
      int width = (int) (inRow % (1 << height));
      if (width > 0) {
        tiles.add(0, new Tile(height, level, inRow >> height, width));
      }
    }
    return tiles;
  }

  /** They cover the whole tree, but for the first leaves if {@link Proofs#omitsPrefixRoot}. */
  public static List<Subtree> ofConsistency(long from, long size, List<Hash> proof) {
    return of(LeafRange.consistencyPath(from, size), proof);
  }

  /** They cover the whole tree. */
  public static List<Subtree> ofInclusion(Hash leaf, long index, long size, List<Hash> proof) {
    var nodes = new ArrayList<>(LeafRange.inclusionPath(index, size));
    nodes.add(new LeafRange(index, index + 1));
    var hashes = new ArrayList<>(proof);
    hashes.add(leaf);
    return of(nodes, hashes);
  }

  private static List<Subtree> of(List<LeafRange> nodes, List<Hash> hashes) {
    if (nodes.size() != hashes.size()) {
      return List.of();
    }
    var claims = new ArrayList<Subtree>(nodes.size());
    for (int i = 0; i < nodes.size(); i++) {
      claims.add(new Subtree(nodes.get(i).start(), nodes.get(i).end(), hashes.get(i)));
    }
    claims.sort(Comparator.comparingLong(Subtree::start));
    return claims;
  }
}
