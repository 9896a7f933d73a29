package dev.onlooker.witness.merkle;

import java.util.List;
import java.util.Optional;

/** Checks RFC 6962 and RFC 9162 proofs, which are the same. */
public final class Proofs {
  private Proofs() {}

  /** Whether {@code leaf} is at {@code index} in {@code tree}. */
  public static boolean verifyInclusion(Hash leaf, long index, TreeState tree, List<Hash> proof) {
    if (index < 0 || index >= tree.size()) {
      return false;
    }
    List<LeafRange> path = LeafRange.inclusionPath(index, tree.size());
    if (path.size() != proof.size()) {
      return false;
    }
    Hash root = leaf;
    for (int i = 0; i < path.size(); i++) {
      Hash sibling = proof.get(i);
      root = path.get(i).end() <= index ? Hash.node(sibling, root) : Hash.node(root, sibling);
    }
    return root.equals(tree.root());
  }

  /**
   * Whether {@code newer} begins with the leaves of {@code older}. From an empty tree the answer is
   * no: such a proof would say nothing, so callers must treat that case themselves.
   */
  public static boolean verifyConsistency(TreeState older, TreeState newer, List<Hash> proof) {
    return fold(older.size(), older.root(), newer.size(), proof)
        .equals(Optional.of(new Roots(older.root(), newer.root())));
  }

  /** Whether {@code subtree} holds the leaves that {@code tree} has at its positions. */
  public static boolean verifySubtree(Subtree subtree, TreeState tree, List<Hash> proof) {
    if (!subtree.isAligned() || subtree.end() > tree.size()) {
      return false;
    }
    if (subtree.start() == subtree.end()) {
      return proof.isEmpty() && subtree.root().equals(Hash.EMPTY_TREE);
    }
    return fold(new LeafRange(subtree.start(), subtree.end()), subtree.root(), tree.size(), proof)
        .equals(Optional.of(new Roots(subtree.root(), tree.root())));
  }

  /** Whether a consistency proof from {@code size} leaves that tree's root out. */
  public static boolean omitsPrefixRoot(long size) {
    return Long.bitCount(size) == 1;
  }

  /**
   * The root of the first {@code size} leaves of {@code tree}, as a consistency proof shows it.
   * Empty if the proof does not lead to the tree's root, or {@link #omitsPrefixRoot} holds.
   */
  public static Optional<Hash> prefixRoot(long size, TreeState tree, List<Hash> proof) {
    if (omitsPrefixRoot(size) || size == tree.size()) {
      return Optional.empty();
    }
    return fold(size, Hash.EMPTY_TREE, tree.size(), proof)
        .filter(roots -> roots.newer.equals(tree.root()))
        .map(Roots::older);
  }

  /**
   * For a {@code size} that is a power of two, picks the root of the first {@code size} leaves out
   * of the inclusion proof of the next leaf, where it is the only left-hand sibling. Unverified.
   */
  public static Optional<Hash> prefixRootInInclusion(long size, long treeSize, List<Hash> proof) {
    return size < treeSize
        ? pick(new LeafRange(0, size), LeafRange.inclusionPath(size, treeSize), proof)
        : Optional.empty();
  }

  /**
   * For a {@code size} that is a power of two, a size next to it whose consistency proof to {@code
   * treeSize} gives the omitted root away. There is none from size 1, nor from 2 to 3.
   */
  public static Optional<Long> revealingNeighbour(long size, long treeSize) {
    if (size > 1 && size < treeSize - 1) {
      return Optional.of(size + 1);
    }
    return size > 2 ? Optional.of(size - 1) : Optional.empty();
  }

  /** The root at {@code size}, from the proof of its {@link #revealingNeighbour}. Unverified. */
  public static Optional<Hash> prefixRootInNeighbour(long size, long treeSize, List<Hash> proof) {
    long from = revealingNeighbour(size, treeSize).orElseThrow();
    if (from > size) {
      return pick(new LeafRange(0, size), LeafRange.consistencyPath(from, treeSize), proof);
    }
    // The proof from the size below passes through this root on its way up.
    int steps = Math.min(proof.size(), LeafRange.consistencyPath(from, size).size());
    return fold(from, Hash.EMPTY_TREE, size, proof.subList(0, steps)).map(Roots::newer);
  }

  private static Optional<Hash> pick(LeafRange node, List<LeafRange> path, List<Hash> proof) {
    int at = path.indexOf(node);
    return at < 0 || path.size() != proof.size() ? Optional.empty() : Optional.of(proof.get(at));
  }

  private record Roots(Hash older, Hash newer) {}

  private static Optional<Roots> fold(long from, Hash omitted, long to, List<Hash> proof) {
    return fold(new LeafRange(0, from), omitted, to, proof);
  }

  /** Computes both roots from a proof. {@code omitted} stands in for a root that it leaves out. */
  private static Optional<Roots> fold(LeafRange part, Hash omitted, long size, List<Hash> proof) {
    if (part.width() <= 0 || part.end() > size) {
      return Optional.empty();
    }
    List<LeafRange> path = part.pathWithin(size);
    if (path.size() != proof.size()) {
      return Optional.empty();
    }
    boolean startsInProof = !path.isEmpty() && path.get(0).end() == part.end();
    Hash older = startsInProof ? proof.get(0) : omitted;
    Hash newer = older;
    for (int i = startsInProof ? 1 : 0; i < path.size(); i++) {
      Hash sibling = proof.get(i);
      boolean onLeft = path.get(i).start() < part.end();
      newer = onLeft ? Hash.node(sibling, newer) : Hash.node(newer, sibling);
      if (onLeft && path.get(i).start() >= part.start()) {
        older = Hash.node(sibling, older);
      }
    }
    return Optional.of(new Roots(older, newer));
  }
}
