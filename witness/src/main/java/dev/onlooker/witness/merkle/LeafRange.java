package dev.onlooker.witness.merkle;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * The leaves under one node of a tree, from {@code start} up to but not including {@code end}.
 *
 * <p>A proof is a list of nodes, and which nodes depends on the sizes alone. Building a proof,
 * checking one and choosing tiles for one all start from the same list.
 */
record LeafRange(long start, long end) {
  long width() {
    return end - start;
  }

  boolean isPerfect() {
    return Long.bitCount(width()) == 1;
  }

  /** The left child holds the largest power of two that leaves the right one a leaf. */
  LeafRange left() {
    return new LeafRange(start, start + Long.highestOneBit(width() - 1));
  }

  LeafRange right() {
    return new LeafRange(left().end, end);
  }

  /** The perfect subtrees that make up this node, left to right. */
  List<LeafRange> perfectParts() {
    var parts = new ArrayList<LeafRange>();
    LeafRange rest = this;
    for (; !rest.isPerfect(); rest = rest.right()) {
      parts.add(rest.left());
    }
    parts.add(rest);
    return parts;
  }

  /** The nodes of an inclusion proof, leaf first (RFC 6962, 2.1.1). Needs index < size. */
  static List<LeafRange> inclusionPath(long index, long size) {
    var path = new ArrayDeque<LeafRange>();
    for (LeafRange node = new LeafRange(0, size); node.width() > 1; ) {
      boolean goLeft = index < node.left().end;
      path.addFirst(goLeft ? node.right() : node.left());
      node = goLeft ? node.left() : node.right();
    }
    return List.copyOf(path);
  }

  /** The nodes of a consistency proof, lowest first (RFC 6962, 2.1.2). Needs 0 < from <= to. */
  static List<LeafRange> consistencyPath(long from, long to) {
    return new LeafRange(0, from).pathWithin(to);
  }

  /** The nodes that prove this aligned span to be part of a tree. A prefix is the usual case. */
  List<LeafRange> pathWithin(long size) {
    var path = new ArrayList<LeafRange>(Long.SIZE - Long.numberOfLeadingZeros(size) + 1);
    long from = 0;
    long to = size;
    while (to != end || from < start) {
      long middle = new LeafRange(from, to).left().end;
      if (end <= middle) {
        path.add(new LeafRange(middle, to));
        to = middle;
      } else {
        path.add(new LeafRange(from, middle));
        from = middle;
      }
    }
    // A node that is the whole span is left out, since the verifier holds that root.
    if (from > start) {
      path.add(new LeafRange(from, to));
    }
    Collections.reverse(path);
    return path;
  }
}
