package dev.onlooker.witness.merkle;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;

/**
 * An append-only tree that keeps only the roots of its largest perfect subtrees, and so needs next
 * to no memory. It can also gather one leaf's inclusion proof as the leaves go by.
 */
public final class Frontier extends Tree {
  private final Map<LeafRange, Hash> kept = new HashMap<>();
  private final Hash[] peaks = new Hash[Long.SIZE];
  private final long proven;
  private long size;

  public Frontier() {
    this(-1);
  }

  /**
   * {@link #inclusionProof} will work for the leaf at {@code index}, at the size that it then has.
   */
  public Frontier(long index) {
    this.proven = index;
  }

  public void append(Hash leaf) {
    Hash next = leaf;
    for (int height = 0; ; height++) {
      long index = size >> height;
      if (proven >= 0 && (index ^ 1) == proven >> height) {
        kept.put(new LeafRange(index << height, (index + 1) << height), next);
      }
      if (index % 2 == 0) {
        peaks[height] = next;
        break;
      }
      next = Hash.node(peaks[height], next);
    }
    size++;
  }

  public long size() {
    return size;
  }

  public TreeState state() {
    return stateAt(size);
  }

  @Override
  Hash subtree(int height, long index) {
    return index == (size >> height) - 1 && index % 2 == 0
        ? peaks[height]
        : requireNonNull(
            kept.get(new LeafRange(index << height, (index + 1) << height)),
            "that hash was not kept");
  }
}
