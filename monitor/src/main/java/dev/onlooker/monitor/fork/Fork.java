package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Two conflicting steps that this node has found or been shown. A forked log yields such a pair at
 * every step, so it also says whether another pair is of the same two branches.
 */
record Fork(Side one, Side other, Status status) {
  private static final int MAX_WITNESSES = 64;

  enum Status {
    /** Its alert is yet to fire, as a rule because the log has one open. */
    WAITING,
    REPORTED,
    /** Another node's evidence of a fork that this node has reported with other heads. */
    COPY
  }

  /**
   * One branch of a fork.
   *
   * @param ours this node's own branch runs through it
   * @param witnesses those whose steps lie on it
   * @param reach the size of the largest head that is known to lie on it
   */
  record Side(Step step, boolean ours, Set<String> witnesses, long reach) {
    /** Whether both are known to lie on one branch, past {@code size}. */
    boolean isWith(Side that, long size) {
      BranchComparison link = step.against(that.step);
      return link.agreed() >= size
          || (ours && that.ours)
          || (!link.conflicts()
              && !ours
              && !that.ours
              && !Collections.disjoint(witnesses, that.witnesses));
    }

    Side learning(Side that) {
      var all = new TreeSet<>(witnesses);
      that.witnesses.stream().takeWhile(name -> all.size() < MAX_WITNESSES).forEach(all::add);
      return new Side(step, ours || that.ours, all, Math.max(reach, that.reach));
    }
  }

  Set<TreeState> heads() {
    return Set.of(one.step.head(), other.step.head());
  }

  long parted() {
    return one.step.against(other.step).parted().orElseThrow();
  }

  /** Two branches part at one place, so pairs that rule out each other's are of different forks. */
  private boolean mayPartWhere(Fork pair) {
    BranchComparison both =
        one.step.against(other.step).and(pair.one.step.against(pair.other.step));
    return both.agreed() < both.parted().orElseThrow();
  }

  Fork swapped() {
    return new Fork(other, one, status);
  }

  Fork with(Status next) {
    return new Fork(one, other, next);
  }

  /** {@code pair} with its sides in the order of this fork's, if it is of the same two branches. */
  Optional<Fork> align(Fork pair) {
    long size = Math.min(parted(), pair.parted());
    return Stream.of(pair, pair.swapped())
        .filter(this::mayPartWhere)
        .filter(turned -> one.isWith(turned.one, size) && other.isWith(turned.other, size))
        .findFirst();
  }

  /** This fork with what an aligned pair adds to it. */
  Fork learning(Fork pair) {
    return new Fork(one.learning(pair.one), other.learning(pair.other), status);
  }

  /** Whether an aligned pair has a head that goes past all that was known of its branch. */
  boolean isOutgrownBy(Fork pair) {
    return (!one.ours && pair.one.reach > one.reach)
        || (!other.ours && pair.other.reach > other.reach);
  }

  /** Those heads of an aligned pair that this fork accuses. */
  List<TreeState> accusedOf(Fork pair) {
    return Stream.of(Map.entry(one, pair.one), Map.entry(other, pair.other))
        .filter(sides -> !sides.getKey().ours && !sides.getValue().ours)
        .map(sides -> sides.getValue().step.head())
        .toList();
  }

  /**
   * Whether the first step of {@code pair} lies on the branch that left ours, while nothing shows
   * that its second is not ours. That is no sign of a second fork.
   */
  boolean mayExplain(Fork pair) {
    long size = Math.min(parted(), pair.parted());
    for (Fork turned : new Fork[] {this, swapped()}) {
      if (turned.other.ours
          && !pair.one.ours
          && mayPartWhere(pair)
          && turned.one.isWith(pair.one, size)
          && !turned.other.step.against(pair.other.step).conflicts()) {
        return true;
      }
    }
    return false;
  }

  /** Empty if either head is not signed by a key that the log has today. */
  Optional<Evidence> evidence(Log log) {
    return Evidence.between(log, one.step, other.step);
  }
}
