package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;
import java.util.List;
import java.util.stream.Stream;

/**
 * A tree of any size whose leaves are all the same. Its proofs are real, and it needs no memory.
 */
@Internal
public final class UniformTree extends Tree {
  private final List<Hash> byHeight;

  public UniformTree(Hash leaf) {
    byHeight = Stream.iterate(leaf, half -> Hash.node(half, half)).limit(Long.SIZE).toList();
  }

  @Override
  Hash subtree(int height, long index) {
    return byHeight.get(height);
  }
}
