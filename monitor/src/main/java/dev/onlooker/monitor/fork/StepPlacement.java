package dev.onlooker.monitor.fork;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Places held steps against our branch and against each other. It is a pure function.
 *
 * <p>The invariant: any two steps that this node has, its own or not, are compared when the later
 * of them arrives. So if two of them fix different roots for one size, that is among the conflicts
 * of some placement.
 *
 * @param held the same steps in the same order, each with all that is now known of its place
 */
record StepPlacement(List<HeldStep> held, List<Conflict> conflicts) {
  /** Two steps that fix different roots for one size. */
  record Conflict(Step one, Step other) {}

  /**
   * @param isNew whether a held step has yet to be compared with anything
   * @param oursNear the stored steps of ours that a new step must be compared with
   * @param oursNew the steps on our branch that no held step has been compared with
   */
  static StepPlacement of(
      List<HeldStep> before,
      Predicate<HeldStep> isNew,
      Function<Step, List<Step>> oursNear,
      List<Step> oursNew) {
    var held = new ArrayList<>(before);
    var conflicts = new ArrayList<Conflict>();
    var toSpread = new LinkedHashSet<Integer>();
    for (int i = 0; i < held.size(); i++) {
      HeldStep theirs = before.get(i);
      if (!theirs.isStored() || theirs.isOpen()) {
        var ours = new ArrayList<>(oursNew);
        if (isNew.test(theirs)) {
          ours.addAll(0, oursNear.apply(theirs.step()));
        }
        for (Step own : ours) {
          held.set(i, held.get(i).placed(compare(own, theirs.step(), conflicts)));
        }
      }
      if (isNew.test(theirs) || !held.get(i).equals(theirs)) {
        toSpread.add(i);
      }
    }
    for (int i : IntStream.range(0, held.size()).filter(n -> isNew.test(before.get(n))).toArray()) {
      for (int j = 0; j < held.size(); j++) {
        if (j != i && (j < i || !isNew.test(before.get(j)))) {
          boolean judged = isJudged(before.get(i)) && isJudged(before.get(j));
          BranchComparison link =
              compare(
                  held.get(i).step(), held.get(j).step(), judged ? new ArrayList<>() : conflicts);
          held.set(i, through(held.get(i), link, held.get(j)));
        }
      }
    }
    spread(held, new ArrayDeque<>(toSpread));
    return new StepPlacement(held, conflicts);
  }

  private static boolean isJudged(HeldStep step) {
    return step.isStored() && !step.isUnsettled();
  }

  private static BranchComparison compare(Step one, Step other, List<Conflict> conflicts) {
    BranchComparison found = one.against(other);
    if (found.conflicts()) {
      conflicts.add(new Conflict(one, other));
    }
    return found;
  }

  /** What is known of one step's place carries over to the steps that it shares roots with. */
  private static void spread(List<HeldStep> held, ArrayDeque<Integer> changed) {
    while (!changed.isEmpty()) {
      HeldStep from = held.get(changed.remove());
      for (int i = 0; i < held.size() && !from.place().equals(BranchComparison.UNKNOWN); i++) {
        HeldStep to = held.get(i);
        if (to.isOpen()) {
          held.set(i, through(to, to.step().against(from.step()), from));
          if (!held.get(i).equals(to)) {
            changed.add(i);
          }
        }
      }
    }
  }

  private static HeldStep through(HeldStep step, BranchComparison link, HeldStep other) {
    HeldStep placed = step.placed(link.then(other.place()));
    boolean onReportedBranch =
        other.reported()
            && other.place().conflicts()
            && other.place().parted().getAsLong() <= link.agreed();
    return onReportedBranch ? placed.asReported() : placed;
  }
}
