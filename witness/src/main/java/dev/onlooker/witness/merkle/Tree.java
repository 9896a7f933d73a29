package dev.onlooker.witness.merkle;

import java.util.List;
import java.util.Objects;

/** Anything that knows the hashes of a tree's perfect subtrees, and so can build its proofs. */
public abstract class Tree {
  Tree() {}

  /** The hash of the {@code index}th subtree of 2^{@code height} leaves. */
  abstract Hash subtree(int height, long index);

  /** The tree as it was with {@code size} leaves. */
  public final TreeState stateAt(long size) {
    return size == 0 ? TreeState.EMPTY : new TreeState(size, hash(new LeafRange(0, size)));
  }

  /** Empty when {@code from} is 0 or equals {@code to}. */
  public final List<Hash> consistencyProof(long from, long to) {
    if (from < 0 || from > to) {
      throw new IllegalArgumentException("no proof leads from size " + from + " to " + to);
    }
    return from == 0
        ? List.of()
        : LeafRange.consistencyPath(from, to).stream().map(this::hash).toList();
  }

  public final List<Hash> inclusionProof(long index, long size) {
    Objects.checkIndex(index, size);
    return LeafRange.inclusionPath(index, size).stream().map(this::hash).toList();
  }

  final Hash hash(LeafRange node) {
    if (!node.isPerfect()) {
      return Hash.node(hash(node.left()), hash(node.right()));
    }
    int height = Long.numberOfTrailingZeros(node.width());
    return subtree(height, node.start() >> height);
  }
}
