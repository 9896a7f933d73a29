package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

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
   */
  record Side(Step step, boolean ours, Set<String> witnesses) {
    /** Whether both are known to lie on one branch, past {@code size}. */
    boolean isWith(Side that, long size) {
      Comparison link = step.against(that.step);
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
      return new Side(step, ours || that.ours, all);
    }
  }

  Set<TreeState> heads() {
    return Set.of(one.step.head(), other.step.head());
  }

  long parted() {
    return one.step.against(other.step).parted().orElseThrow();
  }

  Fork swapped() {
    return new Fork(other, one, status);
  }

  Fork with(Status next) {
    return new Fork(one, other, next);
  }

  /** This fork with what {@code pair} adds to it, if that is of the same two branches. */
  Optional<Fork> absorbing(Fork pair) {
    long size = Math.min(parted(), pair.parted());
    for (Fork turned : new Fork[] {pair, pair.swapped()}) {
      if (one.isWith(turned.one, size) && other.isWith(turned.other, size)) {
        return Optional.of(
            new Fork(one.learning(turned.one), other.learning(turned.other), status));
      }
    }
    return Optional.empty();
  }

  /**
   * Whether the first step of {@code pair} lies on a branch that this fork accuses, while nothing
   * shows that its second has left the other. That is no sign of a second fork.
   */
  boolean mayExplain(Fork pair) {
    long size = Math.min(parted(), pair.parted());
    for (Fork turned : new Fork[] {this, swapped()}) {
      if (!turned.one.ours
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
