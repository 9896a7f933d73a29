package dev.onlooker.monitor.fork;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * One pass over what is stored of a log and what has just arrived. It reads the store, and works
 * out what to change in it. It writes nothing, and asks nobody.
 */
final class ForkReview {
  /**
   * A log that forks at every head makes thousands of conflicts. While no more forks can wait, the
   * rest are left for when an alert is resolved, or that log would take all the detector's time.
   * For the same reason its turned-away pushes and witnesses' displaced steps are then not kept.
   */
  private static final int CONFLICTS_PAST_FULL = 16;

  private final Log log;
  private final StepStore.Contents stored;
  private final KnownForks forks;
  private final List<StepPlacement.Conflict> conflicts = new ArrayList<>();
  private final List<Step> oursNew = new ArrayList<>();
  private final Set<TreeState> urgent = new HashSet<>();
  private final Set<TreeState> offOurBranch = new HashSet<>();
  private Optional<StepPlacement.Conflict> shown = Optional.empty();
  private List<HeldStep> held;
  private long lastUnstored;
  private boolean refused;

  final OurBranch branch;

  ForkReview(StepStore store, Log log, boolean alertIsOpen) {
    this.log = log;
    this.stored = store.load(log);
    this.branch = new OurBranch(store, log, stored.ours());
    this.forks = new KnownForks(log, stored.forks(), alertIsOpen);
    this.held = new ArrayList<>(stored.held());
  }

  /** Takes a step, unless it is held already. */
  void take(IncomingStep arrival) {
    Step step = arrival.step();
    if (step.size() == 0
        || (arrival.ours() && isInOurSteps(step))
        || (arrival.channel().equals(IncomingStep.PUSHES) && forks.isFull())) {
      return;
    }
    boolean ahead = arrival.witness().isEmpty() && branch.size() > 0 && step.size() > branch.size();
    var next =
        new HeldStep(
            --lastUnstored,
            step,
            new HeldStep.Lane(arrival.channel(), arrival.witness(), ahead),
            BranchComparison.UNKNOWN,
            arrival.channel().equals(IncomingStep.EVIDENCE),
            0,
            false);
    if (held.stream()
        .noneMatch(it -> StepQuota.makesNeedless(it, next) && isAsGood(it.step(), step))) {
      held.add(next);
    }
  }

  /** The same head may be held under a key that the log no longer has. */
  private boolean isAsGood(Step held, Step next) {
    return held.signed().equals(next.signed()) || held.open(log).isPresent();
  }

  /** The same for a head with a proof that may be of any tree, or of none. */
  void take(IncomingStep head, long oldSize, List<Hash> proof) {
    Step bare = head.step();
    List<Step> ours = oldSize > 0 ? branch.reaching(oldSize) : List.of();
    // A proof from a power of two leaves the old root out, so any that we have must be tried.
    Stream<TreeState> starts =
        Stream.concat(
            Proofs.prefixRoot(oldSize, bare.head(), proof).stream()
                .map(root -> new TreeState(oldSize, root)),
            Stream.concat(ours.stream(), held.stream().map(HeldStep::step))
                .map(Step::prefixes)
                .filter(known -> known.knows(oldSize))
                .map(known -> known.at(oldSize)));
    Step step = starts.flatMap(start -> bare.from(start, proof).stream()).findFirst().orElse(bare);
    if (ours.stream().anyMatch(own -> own.size() == oldSize)) {
      urgent.add(step.head());
    }
    take(new IncomingStep(step, head.channel(), head.witness(), head.ours()));
  }

  /** Takes evidence that came ready made. */
  void take(Evidence evidence) {
    List<Step> steps = evidence.steps();
    steps.forEach(step -> take(new IncomingStep(step, IncomingStep.EVIDENCE)));
    shown = Optional.of(new StepPlacement.Conflict(steps.get(0), steps.get(1)));
  }

  /** Takes a step on our branch that no held step has been compared with. */
  void takeOurs(Step step) {
    oursNew.add(step);
  }

  /**
   * Compares what has not been compared, and finds the forks.
   *
   * @param comparedUpTo the stored steps up to this ID have been compared with all before them
   */
  void compare(long comparedUpTo) {
    Set<TreeState> reportedBefore =
        held.stream().filter(HeldStep::reported).map(HeldStep::head).collect(toSet());
    StepPlacement placed =
        StepPlacement.of(
            held, it -> !it.isStored() || it.id() > comparedUpTo, branch::near, oursNew);
    held = new ArrayList<>(placed.held());
    if (shown.isEmpty() && placed.conflicts().isEmpty()) {
      return;
    }
    forks.update(fork -> fork.learning(describeAgain(fork)));
    Predicate<Fork.Side> isOld = side -> side.ours() || reportedBefore.contains(side.step().head());
    shown.ifPresent(pair -> account(pair, isOld, true));
    held.stream().filter(it -> it.place().conflicts()).forEach(it -> offOurBranch.add(it.head()));
    conflicts.addAll(placed.conflicts());
    // The best evidence first: what released verifiers accept, and then what says most of where.
    conflicts.sort(
        Comparator.comparing(
                (StepPlacement.Conflict it) ->
                    !Evidence.isFirstFormat(it.one().prefixes(), it.other().prefixes()))
            .thenComparingLong(it -> it.one().against(it.other()).parted().orElseThrow()));
    int pastFull = 0;
    for (StepPlacement.Conflict conflict : conflicts) {
      if (forks.isFull() && pastFull++ == CONFLICTS_PAST_FULL) {
        break;
      }
      account(conflict, isOld, false);
    }
  }

  private void account(
      StepPlacement.Conflict conflict, Predicate<Fork.Side> isOld, boolean isEvidence) {
    long parted = conflict.one().against(conflict.other()).parted().orElseThrow();
    Fork pair =
        describe(
            branch.signedAt(conflict.one(), parted), branch.signedAt(conflict.other(), parted));
    List<TreeState> accused = forks.take(pair, isOld, isEvidence);
    held.replaceAll(it -> accused.contains(it.head()) ? it.asReported() : it);
  }

  private Fork describe(Step one, Step other) {
    long parted = one.against(other).parted().orElseThrow();
    return new Fork(
        side(one, isOurs(one, parted)), side(other, isOurs(other, parted)), Fork.Status.WAITING);
  }

  /** Our branch runs through one side at most, so once that is known the history is not read. */
  private Fork describeAgain(Fork fork) {
    return fork.one().ours() || fork.other().ours()
        ? new Fork(side(fork.one().step(), false), side(fork.other().step(), false), fork.status())
        : describe(fork.one().step(), fork.other().step());
  }

  private boolean isOurs(Step step, long parted) {
    List<HeldStep> same = withHead(step.head()).toList();
    return oursNew.contains(step)
        || (same.isEmpty()
            ? branch.against(step).agreed() >= parted
            : same.stream().anyMatch(it -> it.place().agreed() >= parted));
  }

  private Fork.Side side(Step step, boolean ours) {
    return new Fork.Side(
        step,
        ours,
        withHead(step.head())
            .map(HeldStep::lane)
            .filter(HeldStep.Lane::ofWitness)
            .map(HeldStep.Lane::witness)
            .collect(toSet()),
        step.size());
  }

  /** How a head compares with our branch, by every step that is stored. */
  BranchComparison placeOf(Head head) {
    Step bare = Step.of(new Sighting(head, null, null));
    Stream<BranchComparison> direct =
        Stream.concat(Stream.of(bare), withHead(bare.head()).map(HeldStep::step))
            .map(branch::against);
    Stream<BranchComparison> throughOthers =
        held.stream().map(it -> bare.against(it.step()).then(it.place()));
    return Stream.concat(direct, throughOthers)
        .reduce(BranchComparison.UNKNOWN, BranchComparison::and);
  }

  private Stream<HeldStep> withHead(TreeState head) {
    return held.stream().filter(it -> it.head().equals(head));
  }

  /** Notes whether the log gave a proof that would decide a head. */
  void asked(TreeState head, boolean answered) {
    held.replaceAll(
        it ->
            it.head().equals(head)
                ? it.withRefusals(
                    answered ? 0 : Math.min(it.refusals() + 1, HeldStep.REFUSALS_TO_WARN))
                : it);
  }

  void reported(Set<TreeState> heads) {
    forks.reported(heads);
  }

  /** Keeps what there is room for, and marks what gossip should now pass on. */
  StepStore.Changes finish(StepQuota quota, boolean canAsk) {
    var kept = new ArrayList<HeldStep>();
    Set<Long> provenBefore =
        stored.held().stream().filter(HeldStep::isProven).map(HeldStep::id).collect(toSet());
    for (HeldStep step : held) {
      boolean needless =
          (!step.lane().ofWitness()
                  && step.isProven()
                  && !provenBefore.contains(step.id())
                  && isInOurSteps(step.step()))
              || (!step.isStored() && StepQuota.hasEnoughLike(kept, step));
      if (!needless) {
        Optional<HeldStep> fits = step.isStored() ? Optional.of(step) : quota.admit(kept, step);
        fits.ifPresent(kept::add);
        refused |= fits.isEmpty();
      }
    }
    boolean hasUse = branch.size() > 0 && !forks.isFull();
    held = new ArrayList<>(quota.trim(kept, it -> hasUse && (canAsk || it.size() > branch.size())));
    for (int i = 0; i < held.size(); i++) {
      if (!held.get(i).told() && isWorthTelling(held.get(i), canAsk)) {
        held.set(i, held.get(i).asTold());
      }
    }
    return changes();
  }

  /** Whether our own steps fix every root that this one does. */
  private boolean isInOurSteps(Step step) {
    return branch.reaching(step.size()).stream()
        .anyMatch(
            ours ->
                step.prefixes().proof().isEmpty()
                    ? ours.against(step).agreed() == step.size()
                    : ours.repeats(step));
  }

  /**
   * Each step is told once. A witness's largest step is told even if it agrees with ours, since it
   * may fix other roots. An old head that the log can settle is not, or two nodes could settle it,
   * forget it and tell it to each other for ever.
   */
  private boolean isWorthTelling(HeldStep step, boolean canAsk) {
    boolean isLatest =
        step.lane().ofWitness()
            && held.stream()
                .noneMatch(it -> it.lane().equals(step.lane()) && it.size() > step.size());
    boolean needsHelp =
        step.isUnsettled() && (!canAsk || step.refusals() > 0 || step.size() > branch.size());
    return (isLatest || needsHelp)
        && held.stream()
            .noneMatch(
                it ->
                    it.told()
                        && it.step().repeats(step.step())
                        && it.lane().ofWitness() == step.lane().ofWitness());
  }

  /** A step that is newly told gets a new ID, since readers of the gossip go by that. */
  private StepStore.Changes changes() {
    Map<Long, HeldStep> gone =
        stored.held().stream().collect(toMap(HeldStep::id, Function.identity()));
    var added = new ArrayList<HeldStep>();
    var changed = new ArrayList<HeldStep>();
    for (HeldStep step : held) {
      HeldStep before = gone.get(step.id());
      if (before == null || before.told() != step.told()) {
        added.add(step);
      } else if (!gone.remove(step.id(), step)) {
        gone.remove(step.id());
        changed.add(step);
      }
    }
    List<Fork> now = forks.all();
    return new StepStore.Changes(
        List.copyOf(gone.values()),
        added,
        changed,
        now.stream().filter(fork -> !stored.forks().contains(fork)).toList(),
        stored.forks().stream()
            .filter(fork -> now.stream().noneMatch(it -> it.heads().equals(fork.heads())))
            .toList());
  }

  Log log() {
    return log;
  }

  List<HeldStep> held() {
    return held;
  }

  List<Fork> waiting() {
    return forks.waiting();
  }

  List<StepPlacement.Conflict> conflicts() {
    return conflicts;
  }

  Set<TreeState> offOurBranch() {
    return Collections.unmodifiableSet(offOurBranch);
  }

  /** Whether a head came with a proof from one of ours, so that asking about it cannot wait. */
  boolean isUrgent(TreeState head) {
    return urgent.contains(head);
  }

  /** Whether it found a fork whose alert cannot fire yet. */
  boolean holdsBackAFork() {
    return waiting().stream()
        .anyMatch(fork -> stored.forks().stream().noneMatch(it -> it.heads().equals(fork.heads())));
  }

  /** Whether a step that could still be evidence found no room. */
  boolean refused() {
    return refused;
  }

  long lastStoredId() {
    return stored.held().stream().mapToLong(HeldStep::id).max().orElse(0);
  }
}
