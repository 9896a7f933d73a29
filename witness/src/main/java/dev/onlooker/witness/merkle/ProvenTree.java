package dev.onlooker.witness.merkle;

import dev.onlooker.witness.wire.Internal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * As much of a tree as has been proven to lie under its root. It is immutable.
 *
 * <p>It begins as the root alone, and a node gains children only when they hash to it. So every
 * hash in it is the tree's own, whoever supplied it. The nodes with no children yet are its
 * <em>parts</em>, which cover the leaves with no gap and no overlap.
 */
@Internal
public final class ProvenTree {
  private record Node(Hash hash, @Nullable Node left, @Nullable Node right) {
    Node(Hash hash) {
      this(hash, null, null);
    }
  }

  private final long size;
  private final Node root;

  private ProvenTree(long size, Node root) {
    this.size = size;
    this.root = root;
  }

  public ProvenTree(TreeState tree) {
    this(tree.size(), new Node(tree.root()));
  }

  public long size() {
    return size;
  }

  /**
   * Opens each part that some of the claims cover exactly and hash to, and ignores the rest.
   *
   * @param claims from left to right, with no overlap
   */
  public ProvenTree learn(List<Subtree> claims) {
    return claims.isEmpty() ? this : new ProvenTree(size, learn(root, 0, size, claims));
  }

  private static Node learn(Node node, long start, long end, List<Subtree> claims) {
    if (end - start <= 1
        || end <= claims.get(0).start()
        || start >= claims.get(claims.size() - 1).end()) {
      return node;
    }
    if (node.left == null || node.right == null) {
      Node built = build(start, end, claims, new int[] {startingFrom(start, claims)});
      return built != null && built.hash.equals(node.hash) ? built : node;
    }
    long middle = middle(start, end);
    return new Node(
        node.hash, learn(node.left, start, middle, claims), learn(node.right, middle, end, claims));
  }

  /**
   * The node that the claims from {@code next[0]} on make, which moves past those that it takes.
   */
  private static @Nullable Node build(long start, long end, List<Subtree> claims, int[] next) {
    if (next[0] == claims.size()) {
      return null;
    }
    Subtree claim = claims.get(next[0]);
    if (claim.start() != start || claim.end() <= start || claim.end() > end) {
      return null;
    }
    if (claim.end() == end) {
      next[0]++;
      return new Node(claim.root());
    }
    long middle = middle(start, end);
    Node left = build(start, middle, claims, next);
    Node right = left == null ? null : build(middle, end, claims, next);
    return left == null || right == null
        ? null
        : new Node(Hash.node(left.hash, right.hash), left, right);
  }

  /** The position of the first claim that starts at {@code index} or later. */
  private static int startingFrom(long index, List<Subtree> claims) {
    int low = 0;
    int high = claims.size();
    while (low < high) {
      int probe = (low + high) >>> 1;
      if (claims.get(probe).start() < index) {
        low = probe + 1;
      } else {
        high = probe;
      }
    }
    return low;
  }

  /** The part that holds a leaf. */
  public Subtree partAt(long index) {
    Objects.checkIndex(index, size);
    return parts(index, index + 1).get(0);
  }

  /** The parts that hold the leaves from {@code from} up to {@code to}, left to right. */
  public List<Subtree> parts(long from, long to) {
    var parts = new ArrayList<Subtree>();
    if (from < to) {
      collect(root, 0, size, new LeafRange(from, to), parts);
    }
    return parts;
  }

  private static void collect(Node node, long start, long end, LeafRange span, List<Subtree> to) {
    if (end <= span.start() || start >= span.end()) {
      return;
    }
    if (node.left == null || node.right == null) {
      to.add(new Subtree(start, end, node.hash));
      return;
    }
    long middle = middle(start, end);
    collect(node.left, start, middle, span, to);
    collect(node.right, middle, end, span, to);
  }

  /** Whether a part begins or ends at {@code index}. */
  public boolean isCutAt(long index) {
    return index == size || partAt(index).start() == index;
  }

  /** The path from a leaf that is a part by itself. */
  public List<Hash> inclusionProof(long index) {
    Objects.checkIndex(index, size);
    var path = new ArrayDeque<Hash>();
    Node node = root;
    for (long start = 0, end = size; end - start > 1; ) {
      if (node.left == null || node.right == null) {
        throw new IllegalArgumentException("leaf " + index + " has not been proven");
      }
      long middle = middle(start, end);
      if (index < middle) {
        path.addFirst(node.right.hash);
        node = node.left;
        end = middle;
      } else {
        path.addFirst(node.left.hash);
        node = node.right;
        start = middle;
      }
    }
    return List.copyOf(path);
  }

  /** The same tree, with no more of what lies before {@code index} than later proofs need. */
  public ProvenTree forgettingBefore(long index) {
    return new ProvenTree(size, forget(root, 0, size, index));
  }

  private static Node forget(Node node, long start, long end, long index) {
    if (start >= index || node.left == null || node.right == null) {
      return node;
    }
    if (end <= index) {
      return new Node(node.hash);
    }
    long middle = middle(start, end);
    return new Node(
        node.hash, forget(node.left, start, middle, index), forget(node.right, middle, end, index));
  }

  private static long middle(long start, long end) {
    return start + Long.highestOneBit(end - start - 1);
  }
}
