package dev.onlooker.monitor.fork;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.onlooker.monitor.fork.ProofQuery.Kind;
import dev.onlooker.monitor.fork.ProofQuery.Topic;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What is worth asking a log about its unsettled heads. Each question is worked out only when its
 * turn comes, since that may take a read of the store, and may turn out to be nothing.
 */
final class ProofQueries {
  /** Among this many of the newest heads, every pair is tried. Beyond that, neighbours are. */
  private static final int TRIED_WITH_ALL = 8;

  /** A head, with all the steps that lead to it, and how far it is known to agree with ours. */
  private record Suspect(List<Step> steps, long agreed) {
    static Suspect of(List<HeldStep> same) {
      return new Suspect(
          same.stream().map(HeldStep::step).toList(),
          same.stream().mapToLong(it -> it.place().agreed()).max().orElseThrow());
    }

    Step step() {
      return steps.get(0);
    }

    Optional<TreeState> firstInDoubt() {
      return steps.stream()
          .map(Step::prefixes)
          .flatMap(
              known ->
                  Arrays.stream(known.sizes()).filter(s -> s > agreed).limit(1).mapToObj(known::at))
          .min(Comparator.comparingLong(TreeState::size));
    }

    long agreedWith(Suspect other) {
      return steps.stream()
          .flatMapToLong(mine -> other.steps.stream().mapToLong(it -> mine.against(it).agreed()))
          .max()
          .orElseThrow();
    }
  }

  private final OurBranch branch;
  private final Map<Topic, Supplier<Optional<ProofQuery>>> all = new LinkedHashMap<>();

  private ProofQueries(OurBranch branch) {
    this.branch = branch;
  }

  /** {@code hasFailed} says whether the log has refused a topic, so that others must be tried. */
  static Map<Topic, Supplier<Optional<ProofQuery>>> of(
      List<HeldStep> held, OurBranch branch, Predicate<Topic> hasFailed) {
    List<Suspect> suspects =
        held.stream()
            .filter(HeldStep::isUnsettled)
            .collect(groupingBy(HeldStep::head, LinkedHashMap::new, toList()))
            .values()
            .stream()
            .map(Suspect::of)
            .toList();
    var questions = new ProofQueries(branch);
    suspects.stream()
        .filter(suspect -> suspect.agreed < branch.size())
        .forEach(suspect -> questions.againstOurs(suspect, hasFailed));
    var bySize = new ArrayList<>(suspects);
    bySize.sort(Comparator.comparingLong(it -> it.step().size()));
    for (int i = 1; i < bySize.size(); i++) {
      questions.againstEachOther(bySize.get(i - 1), bySize.get(i));
    }
    List<Suspect> newest =
        suspects.subList(Math.max(0, suspects.size() - TRIED_WITH_ALL), suspects.size());
    newest.forEach(one -> newest.forEach(other -> questions.againstEachOther(one, other)));
    return questions.all;
  }

  private void againstOurs(Suspect suspect, Predicate<Topic> hasFailed) {
    Step theirs = suspect.step();
    Step ours = branch.head().orElseThrow();
    boolean ahead = theirs.size() > ours.size();
    Topic deciding = topic(ahead ? Kind.AHEAD : Kind.BEHIND, theirs, 0);
    all.put(
        deciding,
        () ->
            Optional.of(
                ahead
                    ? new ProofQuery(ours.head(), theirs, false, true)
                    : new ProofQuery(theirs.head(), ours, true, true)));
    if (!hasFailed.test(deciding)) {
      return;
    }
    if (!ahead) {
      all.put(topic(Kind.FROM_OUR_HEAD, theirs, 0), () -> from(ourHeadBelow(theirs), suspect));
      all.put(topic(Kind.FROM_OUR_PREFIX, theirs, 0), () -> from(ourPrefixBelow(theirs), suspect));
    }
    all.put(
        topic(Kind.TO_OUR_HEAD, theirs, suspect.agreed + suspect.steps.size()),
        () -> suspect.firstInDoubt().flatMap(from -> toOurHead(from, theirs)));
  }

  private static Optional<ProofQuery> from(Optional<TreeState> ours, Suspect suspect) {
    return ours.filter(from -> from.size() > suspect.agreed)
        .map(from -> new ProofQuery(from, suspect.step(), false, false));
  }

  private Optional<TreeState> ourHeadBelow(Step theirs) {
    return branch.below(theirs.size()).map(Step::head);
  }

  private Optional<TreeState> ourPrefixBelow(Step theirs) {
    long least = ourHeadBelow(theirs).map(TreeState::size).orElse(0L);
    return last(branch.reaching(theirs.size()).stream(), theirs.size())
        .filter(prefix -> prefix.size() > least);
  }

  private Optional<ProofQuery> toOurHead(TreeState from, Step theirs) {
    return branch.reaching(from.size()).stream()
        .findFirst()
        .map(own -> branch.signedAt(own, own.size()))
        .filter(own -> own.size() < branch.size() || !from.equals(theirs.head()))
        .map(own -> new ProofQuery(from, own, true, false));
  }

  private void againstEachOther(Suspect one, Suspect of) {
    Step target = of.step();
    if (one.step().head().equals(target.head())
        || (one.steps.size() == 1 && one.step().prefixes().floor(target.size()) < 0)) {
      return;
    }
    long bothAgreed = Math.min(one.agreed, of.agreed);
    all.put(
        new Topic(Kind.PAIR, one.step().head(), Optional.of(target.head()), one.steps.size()),
        () ->
            last(one.steps.stream(), target.size())
                .filter(from -> from.size() > Math.max(bothAgreed, one.agreedWith(of)))
                .map(from -> new ProofQuery(from, target, false, bothAgreed >= branch.size())));
  }

  /** The largest prefix, of at most {@code size} leaves, that any of the steps fixes. */
  private static Optional<TreeState> last(Stream<Step> steps, long size) {
    return steps
        .map(Step::prefixes)
        .filter(known -> known.floor(size) > 0)
        .max(Comparator.comparingLong((Prefixes known) -> known.floor(size)))
        .map(known -> known.at(known.floor(size)));
  }

  private static Topic topic(Kind kind, Step about, long progress) {
    return new Topic(kind, about.head(), Optional.empty(), progress);
  }
}
