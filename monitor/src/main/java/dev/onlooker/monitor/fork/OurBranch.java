package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Prefixes;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The steps that this node has cosigned for one log, read from the store as one review needs them.
 *
 * <p>If any step of ours fixes the root at a size, one of the first two that reach that size does.
 * A later step can fix it only as its own old size with low bits cleared, and then so does every
 * step that starts between the two. So a search costs the same however long the history is.
 */
final class OurBranch {
  private final StepStore store;
  private final Log log;
  private final Optional<Step> head;
  private final NavigableMap<Long, List<Step>> read = new TreeMap<>();
  private final Map<Long, Optional<Step>> signed = new TreeMap<>();

  OurBranch(StepStore store, Log log, Optional<Step> head) {
    this.store = store;
    this.log = log;
    this.head = head;
  }

  /** Our current head, with no proof. */
  Optional<Step> head() {
    return head;
  }

  long size() {
    return head.map(Step::size).orElse(0L);
  }

  /** The steps of ours that share a size with {@code theirs}, down to one that agrees with it. */
  List<Step> near(Step theirs) {
    Prefixes known = theirs.prefixes();
    var near = new LinkedHashSet<Step>();
    long agreed = -1;
    for (long size = known.floor(size()); size > agreed; size = known.floor(size - 1)) {
      for (Step ours : reaching(size)) {
        if (ours.prefixes().knows(size) && near.add(ours)) {
          agreed = Math.max(agreed, ours.against(theirs).agreed());
        }
      }
    }
    // Our head may have been signed again, by a key that the log has taken on since.
    head.filter(ours -> ours.against(theirs).conflicts()).ifPresent(near::add);
    return List.copyOf(near);
  }

  /** How a step compares with all of our branch. */
  BranchComparison against(Step theirs) {
    return near(theirs).stream()
        .map(theirs::against)
        .reduce(BranchComparison.UNKNOWN, BranchComparison::and);
  }

  /** The first two steps whose heads are at least this large. */
  List<Step> reaching(long size) {
    if (head.isEmpty() || size > size()) {
      return List.of();
    }
    Map.Entry<Long, List<Step>> before = read.floorEntry(size);
    if (before != null && before.getValue().get(0).size() >= size) {
      return before.getValue();
    }
    var steps = new ArrayList<>(store.ourStepsFrom(log, size));
    // A head that was imported, or that the history has dropped, has no step.
    if (steps.size() < 2 && steps.stream().noneMatch(step -> step.size() == size())) {
      steps.add(head.get());
    }
    read.put(size, steps);
    return steps;
  }

  /** A step that can be evidence of the root at {@code size}: this one, or a later one of ours. */
  Step signedAt(Step step, long size) {
    return step.isSigned()
        ? step
        : signed.computeIfAbsent(size, from -> store.ourSignedStep(log, step, from)).orElse(step);
  }

  /** The last step whose head is smaller than {@code size}. */
  Optional<Step> below(long size) {
    return size() < size ? head : store.ourStepBelow(log, size);
  }
}
