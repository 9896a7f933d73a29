package dev.onlooker.monitor.fork;

import static java.util.stream.Collectors.groupingBy;

import java.util.Comparator;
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
 * full, the newcomer is refused. A witness's own steps never stop coming, so its lane keeps the
 * first few that are unsettled and the largest few, and only its own later steps displace them.
 * They lie on the same branch as those that they displace.
 */
record Quota(int laneBytes) {
  /** A head counts as at least 1 KiB, so a lane holds at most 1,024. */
  static final Quota USUAL = new Quota(1 << 20);

  private static final int LEAST_WEIGHT = 1 << 10;
  private static final int USUAL_WEIGHT = 4 << 10;
  private static final int OF_A_WITNESS = 4;
  private static final int PROVEN_OF_A_WITNESS = 2;

  /** Kept so that a head which is heard again costs no request and raises no second alert. */
  private static final int SETTLED = 32;

  private static final Comparator<HeldStep> OLDEST_FIRST =
      Comparator.comparingLong(step -> step.isStored() ? step.id() : Long.MAX_VALUE);

  /** Whether a held step makes a new one needless. */
  static boolean makesNeedless(HeldStep held, HeldStep next) {
    if (!held.step().repeats(next.step())) {
      return false;
    }
    if (!next.lane().ofWitness()) {
      return !held.lane().ofWitness() || !held.isUnsettled();
    }
    return held.lane().equals(next.lane())
        || (Arrival.isVerified(next.lane().witness())
            && held.lane().witness().equals(next.lane().witness()));
  }

  /** The new step, in the lane that has room for it. */
  Optional<HeldStep> admit(List<HeldStep> held, HeldStep next) {
    HeldStep.Lane lane = next.lane();
    if (!lane.ofWitness()) {
      return !next.isUnsettled() || hasRoom(held, it -> it.isUnsettled() && it.lane().equals(lane))
          ? Optional.of(next)
          : Optional.empty();
    }
    // A sender can make up any number of names, but not of keys that we know.
    boolean fits =
        Arrival.isVerified(lane.witness())
            || (next.step().weight() <= USUAL_WEIGHT
                && held.stream().anyMatch(it -> it.lane().equals(lane)))
            || hasRoom(
                held, it -> it.lane().ofWitness() && it.lane().channel().equals(lane.channel()));
    return fits
        ? Optional.of(next)
        : admit(held, next.in(new HeldStep.Lane(lane.channel(), "", false)));
  }

  private boolean hasRoom(List<HeldStep> held, Predicate<HeldStep> counts) {
    return held.stream()
            .filter(counts)
            .mapToLong(step -> Math.max(LEAST_WEIGHT, step.step().weight()))
            .sum()
        < laneBytes;
  }

  /** Those to keep, in the same order. */
  static List<HeldStep> trim(List<HeldStep> held) {
    if (held.size() <= PROVEN_OF_A_WITNESS) {
      return held;
    }
    Set<Long> kept = new HashSet<>();
    held.stream()
        .filter(step -> step.lane().ofWitness())
        .collect(groupingBy(HeldStep::lane))
        .values()
        .forEach(lane -> ofWitness(lane).forEach(step -> kept.add(step.id())));
    List<HeldStep> others = held.stream().filter(step -> !step.lane().ofWitness()).toList();
    Stream.of(
            others.stream().filter(HeldStep::isUnsettled),
            newest(others.stream().filter(HeldStep::isProven)),
            newest(others.stream().filter(HeldStep::reported)))
        .forEach(some -> some.forEach(step -> kept.add(step.id())));
    return held.stream().filter(step -> kept.contains(step.id())).toList();
  }

  private static Stream<HeldStep> ofWitness(List<HeldStep> lane) {
    if (lane.size() <= PROVEN_OF_A_WITNESS) {
      return lane.stream();
    }
    List<HeldStep> largest =
        lane.stream()
            .sorted(
                Comparator.comparingLong((HeldStep step) -> -step.size())
                    .thenComparing(step -> step.step().prefixes().proof().isEmpty())
                    .thenComparing(OLDEST_FIRST))
            .limit(OF_A_WITNESS)
            .toList();
    return Stream.of(
            largest.stream().limit(PROVEN_OF_A_WITNESS),
            largest.stream().filter(step -> !step.isProven()),
            lane.stream().filter(HeldStep::isUnsettled).sorted(OLDEST_FIRST).limit(OF_A_WITNESS),
            lane.stream().filter(HeldStep::reported).sorted(OLDEST_FIRST.reversed()).limit(1),
            lane.stream().filter(HeldStep::isProven).sorted(OLDEST_FIRST.reversed()).limit(1))
        .flatMap(some -> some);
  }

  private static Stream<HeldStep> newest(Stream<HeldStep> settled) {
    return settled.sorted(OLDEST_FIRST.reversed()).limit(SETTLED);
  }
}
