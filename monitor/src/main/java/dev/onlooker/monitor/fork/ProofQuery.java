package dev.onlooker.monitor.fork;

import dev.onlooker.witness.merkle.TreeState;
import java.util.Optional;

/**
 * A proof to ask a log for: how {@code of} begins, at the size of {@code guess}.
 *
 * @param ofOurs {@code of} is on our branch
 * @param decides a failure leaves the head that it is about unproven
 */
record ProofQuery(TreeState guess, Step of, boolean ofOurs, boolean decides) {
  /** In the order in which they are tried. A log may serve one branch, and only part of that. */
  enum Kind {
    /** How our head begins, at the size of a smaller head. */
    BEHIND,
    /** How a larger head begins, at our size. */
    AHEAD,
    /** How a head begins, at the size of our last head before it. */
    FROM_OUR_HEAD,
    /** The same at the last size before it that a proof of ours fixes. */
    FROM_OUR_PREFIX,
    /** How an earlier head of ours begins, at the first size of a step that is still in doubt. */
    TO_OUR_HEAD,
    /** How one unsettled head begins, at a size that another fixes. */
    PAIR
  }

  /**
   * What a question is for. It stays the same while our head moves, and so does its back-off.
   *
   * @param progress changes when more is known, so that there is a new thing to ask
   */
  record Topic(Kind kind, TreeState about, Optional<TreeState> with, long progress) {}

  boolean canBeAsked() {
    return guess.size() > 0 && guess.size() < of.size();
  }

  boolean asksTheSameAs(ProofQuery other) {
    return guess.size() == other.guess.size() && of.head().equals(other.of.head());
  }
}
