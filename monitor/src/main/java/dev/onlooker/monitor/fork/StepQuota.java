package dev.onlooker.monitor.fork;

import static java.util.stream.Collectors.groupingBy;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Bounds what is held of one log, so that nobody can push out what another has brought.
 *
 * <p>An unsettled head that was reported, polled or passed on is never dropped. When its lane is
 * full, the newcomer is refused. A witness's own steps never stop coming, so the largest few always
 * have room. Of those that they pass, the first few stay, and so does any that this node may yet
 * settle, unless a later step is proven to extend it.
 */
record StepQuota(int laneBytes) {
  /** A head counts as at least 1 KiB, so a lane holds at most 1,024. */
  static final StepQuota USUAL = new StepQuota(1 << 20);

  private static final int LEAST_WEIGHT = 1 << 10;
  private static final int USUAL_WEIGHT = 4 << 10;
  private static final int OF_A_WITNESS = 4;
  private static final int PROVEN_OF_A_WITNESS = 2;

  /** A sender can make up any number of names, but not of keys that we know. */
  private static final int NAMES_PER_CHANNEL = 64;

  /** Anyone who has a log's hashes can make a proof to one head from every smaller size. */
  private static final int STEPS_PER_HEAD = 4;

  /** Kept so that a head which is heard again costs no request and raises no second alert. */
  private static final int SETTLED = 32;

  private static final Comparator<HeldStep> OLDEST_FIRST =
      Comparator.comparingLong(step -> step.isStored() ? step.id() : Long.MAX_VALUE);

  /** Whether a held step does all that a new one would, for at least as long. */
  static boolean makesNeedless(HeldStep held, HeldStep next) {
    if (!held.step().repeats(next.step())) {
      return false;
    }
    HeldStep.Lane lane = next.lane();
    if (lane.ofWitness()) {
      return held.lane().equals(lane)
          || (IncomingStep.isVerified(lane.witness())
              && held.lane().witness().equals(lane.witness()));
    }
    return !held.isUnsettled()
        || (!held.lane().ofWitness() && (held.lane().isFirstHand() || !lane.isFirstHand()));
  }

  /** Whether a new step's head is held with enough proofs already. */
  static boolean hasEnoughLike(List<HeldStep> held, HeldStep next) {
    return !next.lane().channel().equals(IncomingStep.ANSWERS)
        && held.stream()
                .filter(it -> it.lane().equals(next.lane()) && it.head().equals(next.head()))
                .count()
            >= STEPS_PER_HEAD;
  }

  /** The new step, in the lane that has room for it. */
  Optional<HeldStep> admit(List<HeldStep> held, HeldStep next) {
    HeldStep.Lane lane = next.lane();
    if (!lane.ofWitness()) {
      Stream<HeldStep> others =
          held.stream().filter(it -> it.isUnsettled() && it.lane().equals(lane));
      return !next.isUnsettled() || hasRoom(others) ? Optional.of(next) : Optional.empty();
    }
    List<HeldStep> ofChannel =
        held.stream()
            .filter(it -> it.lane().ofWitness() && it.lane().channel().equals(lane.channel()))
            .toList();
    List<HeldStep.Lane> names = ofChannel.stream().map(HeldStep::lane).distinct().toList();
    boolean fits =
        IncomingStep.isVerified(lane.witness())
            || ((names.contains(lane) || names.size() < NAMES_PER_CHANNEL)
                && (next.step().weight() <= USUAL_WEIGHT || hasRoom(ofChannel.stream())));
    return fits
        ? Optional.of(next)
        : admit(held, next.in(new HeldStep.Lane(lane.channel(), "", false)));
  }

  private boolean hasRoom(Stream<HeldStep> held) {
    return held.mapToLong(StepQuota::weightOf).sum() < laneBytes;
  }

  private static long weightOf(HeldStep step) {
    return Math.max(LEAST_WEIGHT, step.step().weight());
  }

  /**
   * Those to keep, in the same order.
   *
   * @param maySettle whether the log or a later head of ours could still decide a step
   */
  List<HeldStep> trim(List<HeldStep> held, Predicate<HeldStep> maySettle) {
    if (held.size() <= PROVEN_OF_A_WITNESS) {
      return held;
    }
    Set<Long> kept = new HashSet<>();
    var largest = new HashMap<HeldStep.Lane, List<HeldStep>>();
    held.stream()
        .filter(step -> step.lane().ofWitness())
        .collect(groupingBy(HeldStep::lane))
        .forEach(
            (lane, steps) -> {
              List<HeldStep> top = largestOf(steps);
              largest.put(lane, top);
              alwaysKept(steps, top).forEach(step -> kept.add(step.id()));
            });
    var used = new HashMap<String, Long>();
    for (HeldStep step : held) {
      if (step.lane().ofWitness()
          && step.isUnsettled()
          && !kept.contains(step.id())
          && maySettle.test(step)
          && largest.getOrDefault(step.lane(), List.of()).stream()
              .noneMatch(later -> later.step().against(step.step()).agreed() == step.size())
          && used.merge(step.lane().channel(), weightOf(step), Long::sum) <= laneBytes) {
        kept.add(step.id());
      }
    }
    List<HeldStep> others = held.stream().filter(step -> !step.lane().ofWitness()).toList();
    Stream.of(
            others.stream().filter(HeldStep::isUnsettled),
            withinLane(newest(others, HeldStep::isProven, SETTLED)),
            newest(others, HeldStep::reported, SETTLED))
        .forEach(some -> some.forEach(step -> kept.add(step.id())));
    return held.stream().filter(step -> kept.contains(step.id())).toList();
  }

  /** The first of these, and as many more as a lane has room for. */
  private Stream<HeldStep> withinLane(Stream<HeldStep> steps) {
    var kept = new ArrayList<HeldStep>();
    steps.takeWhile(step -> hasRoom(kept.stream())).forEach(kept::add);
    return kept.stream();
  }

  private static List<HeldStep> largestOf(List<HeldStep> lane) {
    return lane.stream()
        .sorted(
            Comparator.comparingLong((HeldStep step) -> -step.size())
                .thenComparing(step -> step.step().prefixes().proof().isEmpty())
                .thenComparing(OLDEST_FIRST))
        .limit(OF_A_WITNESS)
        .toList();
  }

  private static Stream<HeldStep> alwaysKept(List<HeldStep> lane, List<HeldStep> largest) {
    if (lane.size() <= PROVEN_OF_A_WITNESS) {
      return lane.stream();
    }
    return Stream.of(
            largest.stream().limit(PROVEN_OF_A_WITNESS),
            largest.stream().filter(step -> !step.isProven()),
            lane.stream().filter(HeldStep::isUnsettled).sorted(OLDEST_FIRST).limit(OF_A_WITNESS),
            newest(lane, HeldStep::reported, 1),
            newest(lane, HeldStep::isProven, 1))
        .flatMap(some -> some);
  }

  private static Stream<HeldStep> newest(List<HeldStep> all, Predicate<HeldStep> such, int most) {
    return all.stream().filter(such).sorted(OLDEST_FIRST.reversed()).limit(most);
  }
}
