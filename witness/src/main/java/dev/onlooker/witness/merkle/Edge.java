package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;

/**
 * The roots of a tree's largest perfect subtrees: all that a proof from its size needs of its
 * leaves.
 */
@Internal
public final class Edge {
  private final long size;
  private final byte[] peaks;

  /** {@code tree} must know those subtrees. */
  public Edge(Tree tree, long size) {
    this.size = size;
    this.peaks = Hash.join(new LeafRange(0, size).perfectParts().stream().map(tree::hash).toList());
  }

  public long size() {
    return size;
  }

  /**
   * The tree that goes on from here as {@code rest} does, which is asked for nothing that lies
   * before.
   */
  public Tree extendedBy(Tree rest) {
    return new Tree() {
      @Override
      Hash subtree(int height, long index) {
        long start = index << height;
        if (start >= size) {
          return rest.subtree(height, index);
        }
        if (size - start < 1L << height) {
          return Hash.node(subtree(height - 1, 2 * index), subtree(height - 1, 2 * index + 1));
        }
        if (Long.highestOneBit(size - start) != 1L << height || (size & start) != start) {
          throw new IllegalArgumentException("that subtree is not on the edge");
        }
        return Hash.at(peaks, Long.bitCount(start) * Hash.LENGTH);
      }
    };
  }
}
