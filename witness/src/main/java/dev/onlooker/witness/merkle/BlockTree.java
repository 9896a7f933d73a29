package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;
import java.util.List;
import java.util.function.LongFunction;

/** A tree whose leaves lie elsewhere, in blocks. Only the root of each full block is in memory. */
@Internal
public final class BlockTree extends Tree {
  private static final int HEIGHT = 8;
  public static final int BLOCK = 1 << HEIGHT;

  private final MemoryTree upper = new MemoryTree();
  private final LongFunction<List<Hash>> blocks;

  /** {@code blocks} gives the leaves of a block, by its number. */
  public BlockTree(List<Hash> blockRoots, LongFunction<List<Hash>> blocks) {
    blockRoots.forEach(upper::append);
    this.blocks = blocks;
  }

  public static Hash rootOf(List<Hash> leaves) {
    var tree = new Frontier();
    leaves.forEach(tree::append);
    return tree.state().root();
  }

  @Override
  Hash subtree(int height, long index) {
    if (height >= HEIGHT) {
      return upper.subtree(height - HEIGHT, index);
    }
    int first = (int) ((index << height) % BLOCK);
    return rootOf(blocks.apply((index << height) / BLOCK).subList(first, first + (1 << height)));
  }
}
