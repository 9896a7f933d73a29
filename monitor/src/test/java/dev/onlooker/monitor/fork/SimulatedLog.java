package dev.onlooker.monitor.fork;

import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A log with real hashes and signatures, and up to three branches. Branch 0 is the trunk, and each
 * other leaves it after {@code forkedAt[branch]} leaves.
 */
final class SimulatedLog {
  static final int MAX_SIZE = 160;

  /** Signing would otherwise be most of the work, so all seeds share the trees and their heads. */
  private static final Map<List<Integer>, Branch> TREES = new ConcurrentHashMap<>();

  private static final Map<TreeState, Sighting> HEADS = new ConcurrentHashMap<>();

  final Log log;
  final int[] forkedAt;
  private final Map<TreeState, Oracle.Tip> tips = new HashMap<>();

  SimulatedLog(int... forkedAt) {
    this.forkedAt = forkedAt.clone();
    this.log = branch(0).log;
  }

  private Branch branch(int number) {
    int common = number == 0 ? MAX_SIZE : forkedAt[number];
    return TREES.computeIfAbsent(
        List.of(number, common),
        key -> new Branch(HeadFormat.CHECKPOINT, "branch " + number + " ", common, MAX_SIZE));
  }

  TreeState state(Oracle.Tip tip) {
    TreeState state = branch(tip.branch()).tree.stateAt(tip.size());
    tips.putIfAbsent(state, tip);
    return state;
  }

  Step head(Oracle.Tip tip) {
    return Step.of(HEADS.computeIfAbsent(state(tip), state -> branch(tip.branch()).at(tip.size())));
  }

  List<Hash> proof(long from, Oracle.Tip to) {
    return branch(to.branch()).tree.consistencyProof(from, to.size());
  }

  /** What a head that this log has signed really is. */
  Oracle.Tip tipOf(TreeState state) {
    return tips.get(state);
  }

  Oracle.Fact factOf(Step step) {
    return new Oracle.Fact((int) step.prefixes().older().size(), tipOf(step.head()));
  }
}
