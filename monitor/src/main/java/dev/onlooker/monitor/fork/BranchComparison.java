package dev.onlooker.monitor.fork;

import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.wire.Internal;
import java.util.OptionalLong;

/**
 * How two trees of one log relate, as far as is known. This is the decision on which every split
 * view rests.
 *
 * <p>The invariant: the first {@code agreed} leaves of both trees are the same, and the first
 * {@code parted} are not. A root covers every leaf before it, so two trees that agree at one size
 * agree at all smaller sizes, and two that differ go on differing. An honest log has one root for
 * each size, so none of its trees ever part.
 *
 * @param agreed the largest size at which the roots are known to be equal; 0 if there is none
 * @param parted the smallest size at which they are known to differ
 */
@Internal
public record BranchComparison(long agreed, OptionalLong parted) {
  static final BranchComparison UNKNOWN = new BranchComparison(0, OptionalLong.empty());

  /**
   * Compares the roots at the sizes that both fix, from the largest down to one that agrees. Size 0
   * is no part of any history, so it never counts.
   */
  public static BranchComparison of(Prefixes one, Prefixes other) {
    OptionalLong parted = OptionalLong.empty();
    for (long size = one.floor(other.tree().size()); size > 0; size = one.floor(size - 1)) {
      if (other.knows(size)) {
        if (one.at(size).equals(other.at(size))) {
          return new BranchComparison(size, parted);
        }
        parted = OptionalLong.of(size);
      }
    }
    return new BranchComparison(0, parted);
  }

  /** Whether the trees are proven to lie on different branches. */
  public boolean conflicts() {
    return parted.isPresent();
  }

  /** What both comparisons of the same two trees show together. */
  BranchComparison and(BranchComparison more) {
    boolean earlier = more.conflicts() && !partedBy(more.parted.getAsLong());
    return new BranchComparison(Math.max(agreed, more.agreed), earlier ? more.parted : parted);
  }

  /** Given that this compares A with B, and {@code next} B with C: how A and C relate. */
  BranchComparison then(BranchComparison next) {
    return new BranchComparison(
        Math.min(agreed, next.agreed),
        partedBy(next.agreed) ? parted : next.partedBy(agreed) ? next.parted : UNKNOWN.parted);
  }

  private boolean partedBy(long size) {
    return conflicts() && parted.getAsLong() <= size;
  }
}
