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
    List<Span> path = Span.inclusionPath(index, tree.size());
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
        ? pick(new Span(0, size), Span.inclusionPath(size, treeSize), proof)
        : Optional.empty();
  }

  private static Optional<Hash> pick(Span node, List<Span> path, List<Hash> proof) {
    int at = path.indexOf(node);
    return at < 0 || path.size() != proof.size() ? Optional.empty() : Optional.of(proof.get(at));
  }

  private record Roots(Hash older, Hash newer) {}

  /** Computes both roots from a proof. {@code omitted} stands in for a root that it leaves out. */
  private static Optional<Roots> fold(long from, Hash omitted, long to, List<Hash> proof) {
    if (from <= 0 || from > to) {
      return Optional.empty();
    }
    List<Span> path = Span.consistencyPath(from, to);
    if (path.size() != proof.size()) {
      return Optional.empty();
    }
    boolean startsInProof = from < to && !omitsPrefixRoot(from);
    Hash older = startsInProof ? proof.get(0) : omitted;
    Hash newer = older;
    for (int i = startsInProof ? 1 : 0; i < path.size(); i++) {
      Hash sibling = proof.get(i);
      if (path.get(i).start() < from) {
        older = Hash.node(sibling, older);
        newer = Hash.node(sibling, newer);
      } else {
        newer = Hash.node(newer, sibling);
      }
    }
    return Optional.of(new Roots(older, newer));
  }
}
