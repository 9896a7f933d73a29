package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The sizes at which a consistency proof fixes a tree's root: its known prefixes. Holding one means
 * that the proof has been verified.
 *
 * <p>The nodes of a proof cover the tree's leaves with no gap and no overlap. So the root is known
 * wherever one of them ends, and so is the proof from there to the whole tree. A proof from 100 to
 * 110 fixes the roots at 64, 96, 100, 104 and 110. A tree with no proof fixes only its own.
 */
public final class Prefixes {
  private final TreeState older;
  private final List<Hash> proof;
  private final TreeState tree;

  /** Where each node ends, left to right, and its hash. */
  private final long[] ends;

  private final Hash[] nodes;

  /** Filled when asked for: most comparisons need one root of the dozens. */
  private final @Nullable Hash[] roots;

  private Prefixes(TreeState older, List<Hash> proof, TreeState tree, long[] ends, Hash[] nodes) {
    this.older = older;
    this.proof = List.copyOf(proof);
    this.tree = tree;
    this.ends = ends;
    this.nodes = nodes;
    this.roots = new Hash[ends.length];
    roots[ends.length - 1] = tree.root();
  }

  /** A tree that came with no proof. */
  public static Prefixes of(TreeState tree) {
    return new Prefixes(tree, List.of(), tree, new long[] {tree.size()}, new Hash[] {tree.root()});
  }

  /** Empty unless {@code proof} leads from {@code older}, which has leaves, to {@code tree}. */
  public static Optional<Prefixes> of(TreeState older, List<Hash> proof, TreeState tree) {
    if (!Proofs.verifyConsistency(older, tree, proof)) {
      return Optional.empty();
    }
    List<LeafRange> path = LeafRange.consistencyPath(older.size(), tree.size());
    // A proof leaves the older root out where that is a node by itself.
    int omitted = path.isEmpty() || Proofs.omitsPrefixRoot(older.size()) ? 1 : 0;
    long[] ends = new long[omitted + path.size()];
    Hash[] nodes = new Hash[ends.length];
    ends[0] = older.size();
    nodes[0] = older.root();
    // A proof goes outwards from the old size, so its last nodes are the outermost.
    for (int i = path.size() - 1, left = omitted, right = ends.length - 1; i >= 0; i--) {
      int at = path.get(i).end() <= older.size() ? left++ : right--;
      ends[at] = path.get(i).end();
      nodes[at] = proof.get(i);
    }
    return Optional.of(new Prefixes(older, proof, tree, ends, nodes));
  }

  /** Where the proof starts. With no proof, that is the tree itself. */
  public TreeState older() {
    return older;
  }

  public List<Hash> proof() {
    return proof;
  }

  public TreeState tree() {
    return tree;
  }

  /** The sizes whose roots are known, smallest first. The last is the tree's own. */
  public long[] sizes() {
    return ends.clone();
  }

  public boolean knows(long size) {
    return Arrays.binarySearch(ends, size) >= 0;
  }

  /** Whether this is one of them, in size and root. */
  public boolean contains(TreeState prefix) {
    return knows(prefix.size()) && at(prefix.size()).equals(prefix);
  }

  /** The largest known size that is at most {@code size}; -1 if there is none. */
  public long floor(long size) {
    int found = Arrays.binarySearch(ends, size);
    int at = found >= 0 ? found : -found - 2;
    return at < 0 ? -1 : ends[at];
  }

  /** The tree at a size that it {@link #knows}. */
  public TreeState at(long size) {
    int at = indexOf(size);
    Hash root = roots[at];
    if (root == null) {
      root = hash(new LeafRange(0, size));
      roots[at] = root;
    }
    return new TreeState(size, root);
  }

  /** The consistency proof to the whole tree from a size that it {@link #knows}. */
  public List<Hash> proofFrom(long size) {
    return indexOf(size) == ends.length - 1
        ? List.of()
        : LeafRange.consistencyPath(size, tree.size()).stream().map(this::hash).toList();
  }

  /** The same tree, with the proof from a size that it {@link #knows}. */
  @Internal
  public Prefixes from(long size) {
    return of(at(size), proofFrom(size), tree).orElseThrow();
  }

  /** Joins two proofs into one. Empty unless {@code next} starts at this tree. */
  @Internal
  public Optional<Prefixes> then(Prefixes next) {
    if (!next.older.equals(tree)) {
      return Optional.empty();
    }
    if (proof.isEmpty() || next.proof.isEmpty()) {
      return Optional.of(proof.isEmpty() ? next : this);
    }
    // A node within this tree is in this proof. Any other holds its last leaf, or lies beside one
    // that does, and so is made of the nodes of the next.
    List<Hash> joined =
        LeafRange.consistencyPath(older.size(), next.tree.size()).stream()
            .map(node -> node.end() <= tree.size() ? hash(node) : next.hash(node))
            .toList();
    return of(older, joined, next.tree);
  }

  private int indexOf(long size) {
    int at = Arrays.binarySearch(ends, size);
    if (at < 0) {
      throw new IllegalArgumentException("the proof does not fix the root at size " + size);
    }
    return at;
  }

  private Hash hash(LeafRange span) {
    int at = indexOf(span.end());
    return span.start() == (at == 0 ? 0 : ends[at - 1])
        ? nodes[at]
        : Hash.node(hash(span.left()), hash(span.right()));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Prefixes that && tree.equals(that.tree) && older.equals(that.older);
  }

  @Override
  public int hashCode() {
    return 31 * tree.hashCode() + older.hashCode();
  }

  @Override
  public String toString() {
    return tree + " with the roots at " + Arrays.toString(ends);
  }
}
