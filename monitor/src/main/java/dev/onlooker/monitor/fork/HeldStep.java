package dev.onlooker.monitor.fork;

import dev.onlooker.witness.merkle.TreeState;

/**
 * A step from outside that this node keeps, and how far it has been placed.
 *
 * @param id rises with each one stored; negative until it is stored
 * @param place how it compares with the branch that this node cosigns
 * @param reported it is in evidence, or lies on a branch that is
 * @param refusals how often in a row the log has failed to give a proof that would decide it
 * @param told gossip passes it on
 */
record HeldStep(
    long id,
    Step step,
    Lane lane,
    BranchComparison place,
    boolean reported,
    int refusals,
    boolean told) {
  /** One failure may be this node's own, as when it was frozen with a request under way. */
  static final int REFUSALS_TO_WARN = 2;

  /**
   * The room that a step is charged to.
   *
   * @param ahead it was larger than our head when it came, which no replayed old head is
   */
  record Lane(String channel, String witness, boolean ahead) {
    boolean ofWitness() {
      return !witness.isEmpty();
    }

    /** Whether someone brought it to this node as a head that should be on our branch. */
    boolean isFirstHand() {
      return channel.equals(IncomingStep.REPORTS) || channel.equals(IncomingStep.FAILED_PUSHES);
    }
  }

  TreeState head() {
    return step.head();
  }

  long size() {
    return step.size();
  }

  boolean isStored() {
    return id > 0;
  }

  /** Whether it is proven to be a prefix of our current head. */
  boolean isProven() {
    return place.agreed() == size() && !place.conflicts();
  }

  /** Safety rule 9: such a step could still be evidence, so it must not be forgotten. */
  boolean isUnsettled() {
    return !isProven() && !reported;
  }

  /** Whether a later step of ours could say anything new about it. */
  boolean isOpen() {
    return !isProven() && !(reported && place.conflicts());
  }

  HeldStep placed(BranchComparison more) {
    return new HeldStep(id, step, lane, place.and(more), reported, refusals, told);
  }

  HeldStep asReported() {
    return new HeldStep(id, step, lane, place, true, refusals, told);
  }

  HeldStep withRefusals(int count) {
    return new HeldStep(id, step, lane, place, reported, count, told);
  }

  HeldStep asTold() {
    return new HeldStep(id, step, lane, place, reported, refusals, true);
  }

  HeldStep in(Lane other) {
    return new HeldStep(id, step, other, place, reported, refusals, told);
  }

  HeldStep numbered(long number) {
    return new HeldStep(number, step, lane, place, reported, refusals, told);
  }
}
