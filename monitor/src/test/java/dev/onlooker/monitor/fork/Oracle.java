package dev.onlooker.monitor.fork;

import java.util.Collection;
import java.util.TreeSet;

/**
 * Says whether a fork can be proved. It knows where the branches part, and works with sizes alone:
 * it has no hash and no proof, and uses none of the product's code.
 */
final class Oracle {
  /** A head. */
  record Tip(int branch, int size) {}

  /** A head with the proof from {@code from}, or with none if that is 0 or its own size. */
  record Fact(int from, Tip tip) {
    /** The old size with low bits cleared, the old size rounded up, and the new size. */
    TreeSet<Integer> sizes() {
      var sizes = new TreeSet<Integer>();
      sizes.add(tip.size);
      for (int unit = 1; from > 0 && from < tip.size && unit <= 2 * tip.size; unit *= 2) {
        sizes.add(from / unit * unit);
        sizes.add(Math.min(tip.size, (from / unit + 1) * unit));
      }
      // Rounding up gives the end of a sibling, and there is none within the last whole subtree.
      sizes.removeIf(
          size -> size == 0 || (size > from && size < tip.size && size < from + (from & -from)));
      return sizes;
    }
  }

  private final int[] forkedAt;

  Oracle(int[] forkedAt) {
    this.forkedAt = forkedAt.clone();
  }

  /** How many leaves two branches share. */
  int common(int one, int other) {
    if (one == other) {
      return Integer.MAX_VALUE;
    }
    return Math.min(
        one == 0 ? Integer.MAX_VALUE : forkedAt[one],
        other == 0 ? Integer.MAX_VALUE : forkedAt[other]);
  }

  boolean isPrefix(Tip smaller, Tip larger) {
    return smaller.size <= Math.min(larger.size, common(smaller.branch, larger.branch));
  }

  boolean diverge(Tip one, Tip other) {
    return Math.min(one.size, other.size) > common(one.branch, other.branch);
  }

  /** Whether the two fix different roots for one size. */
  boolean conflict(Fact one, Fact other) {
    if (!diverge(one.tip, other.tip)) {
      return false;
    }
    int common = common(one.tip.branch, other.tip.branch);
    TreeSet<Integer> theirs = other.sizes();
    return one.sizes().stream().anyMatch(size -> size > common && theirs.contains(size));
  }

  boolean provableFrom(Collection<Fact> facts) {
    return facts.stream().anyMatch(one -> facts.stream().anyMatch(other -> conflict(one, other)));
  }

  /** Whether a server that proves anything within {@code served} would complete a proof. */
  boolean provableByAsking(Collection<Fact> facts, Tip served) {
    for (Fact asked : facts) {
      for (Fact other : facts) {
        if (isPrefix(asked.tip, served) && diverge(asked.tip, other.tip)) {
          Integer size = other.sizes().floor(asked.tip.size);
          if (size != null && size > common(asked.tip.branch, other.tip.branch)) {
            return true;
          }
        }
      }
    }
    return false;
  }
}
