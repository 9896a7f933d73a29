package dev.onlooker.monitor.fork;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a log's last review left to do, in little memory.
 *
 * @param sizes where a step of ours could tell more of a held one
 * @param anyHead any new head of ours calls for a review
 * @param nextRound when a question is due
 * @param unproven the head to warn of
 */
record PendingWork(
    boolean hasOpenSteps,
    boolean hasWaitingForks,
    Set<Long> sizes,
    boolean anyHead,
    long nextRound,
    Optional<Sighting> unproven) {
  static final PendingWork CLEAR =
      new PendingWork(false, false, Set.of(), false, Long.MAX_VALUE, Optional.empty());

  static PendingWork after(ForkReview review, ProofQuerySchedule questions, boolean canAsk) {
    List<HeldStep> open = review.held().stream().filter(HeldStep::isOpen).toList();
    Set<Long> sizes =
        open.stream()
            .flatMapToLong(
                it ->
                    Arrays.stream(it.step().prefixes().sizes())
                        .filter(size -> size > it.place().agreed()))
            .boxed()
            .collect(Collectors.toUnmodifiableSet());
    return new PendingWork(
        !open.isEmpty(),
        !review.waiting().isEmpty(),
        sizes,
        open.stream().anyMatch(it -> canAsk || isReportedAhead(it)),
        canAsk ? questions.nextRound() : Long.MAX_VALUE,
        unproven(review, questions, canAsk));
  }

  /**
   * The head to warn of: one that the log has twice failed to answer for, or that conflicts with
   * ours while no evidence could be made of it. A log that cannot be asked has refused nothing, and
   * witnesses that it serves at different sizes are no fault of its own. Nor are its old heads,
   * which anyone can replay. That leaves a head that someone was shown before we were.
   */
  private static Optional<Sighting> unproven(
      ForkReview review, ProofQuerySchedule questions, boolean canAsk) {
    List<HeldStep> unlinked =
        review.held().stream()
            .filter(HeldStep::isUnsettled)
            .filter(it -> it.place().agreed() < review.branch.size() || questions.fails(it.head()))
            .toList();
    int refusals =
        unlinked.stream()
            .map(it -> Map.entry(it.head(), it.refusals()))
            .distinct()
            .mapToInt(Map.Entry::getValue)
            .sum();
    return unlinked.stream()
        .filter(
            it ->
                (it.refusals() > 0 && refusals >= HeldStep.REFUSALS_TO_WARN)
                    || it.place().conflicts()
                    || (!canAsk && isReportedAhead(it)))
        .map(HeldStep::step)
        .sorted(
            Comparator.comparing(it -> it.seenAt, Comparator.nullsLast(Comparator.naturalOrder())))
        .map(step -> step.open(review.log()))
        .flatMap(Optional::stream)
        .findFirst();
  }

  private static boolean isReportedAhead(HeldStep step) {
    return step.lane().ahead() && step.lane().isFirstHand();
  }
}
