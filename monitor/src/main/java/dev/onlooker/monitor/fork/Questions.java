package dev.onlooker.monitor.fork;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * What to ask one log about its unsettled heads, and when. Time is counted in rounds, of which
 * there is one for each poll interval. A question that fails waits twice as long each time. It does
 * no I/O but to read our branch, and is for one thread at a time.
 */
final class Questions {
  /** One failure may be this node's own, as when it was frozen with a request under way. */
  static final int REFUSALS_TO_WARN = 2;

  private static final int MAX_DOUBLINGS = 6;
  private static final int FAILURES_PER_ROUND = 4;

  /** Among this many heads, every pair is tried. Beyond that, neighbours are. */
  private static final int TRIED_WITH_ALL = 8;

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

  record Key(Kind kind, TreeState about, Optional<TreeState> with, long size) {}

  /**
   * How {@code of} begins, at the size of {@code guess}.
   *
   * @param ofOurs {@code of} is on our branch
   * @param decides a failure leaves the head unproven
   */
  record Question(Key key, TreeState guess, Step of, boolean ofOurs, boolean decides) {}

  private record Timing(long due, int failures, Optional<Question> answered) {}

  private record Candidate(Key key, boolean waits, Supplier<Optional<Question>> question) {}

  /** A head, with all that its steps fix. */
  private record Suspect(List<HeldStep> steps) {
    Step step() {
      return steps.get(0).step();
    }

    long agreed() {
      return steps.stream().mapToLong(it -> it.place().agreed()).max().orElseThrow();
    }

    Optional<TreeState> last(long atMost) {
      return steps.stream()
          .map(it -> it.step().prefixes())
          .filter(known -> known.floor(atMost) > 0)
          .map(known -> known.at(known.floor(atMost)))
          .max(Comparator.comparingLong(TreeState::size));
    }

    Optional<TreeState> firstInDoubt() {
      long agreed = agreed();
      return steps.stream()
          .map(it -> it.step().prefixes())
          .flatMap(
              known ->
                  Arrays.stream(known.sizes()).filter(s -> s > agreed).limit(1).mapToObj(known::at))
          .min(Comparator.comparingLong(TreeState::size));
    }

    long agreedWith(Suspect other) {
      return steps.stream()
          .flatMapToLong(
              mine -> other.steps.stream().mapToLong(it -> mine.step().against(it.step()).agreed()))
          .max()
          .orElseThrow();
    }
  }

  private Map<Key, Timing> timings = new HashMap<>();
  private long failuresRound = -1;
  private int failures;
  private long nextDue = Long.MAX_VALUE;

  /** The round in which a question is next due, as of the last call of {@link #next}. */
  long nextDue() {
    return nextDue;
  }

  /** The question to ask now, if any. */
  Optional<Question> next(Review review, long round) {
    var now = new HashMap<Key, Timing>();
    List<Candidate> candidates = candidates(review);
    for (Candidate next : candidates) {
      // A head that is ahead of ours is most often just newer, and our next poll will overtake it.
      boolean waits = next.waits && !review.isUrgent(next.key.about);
      var first = new Timing(waits ? round + 1 : round, 0, Optional.empty());
      Timing known = timings.getOrDefault(next.key, first);
      now.put(next.key, known.failures == 0 && known.due > first.due ? first : known);
    }
    timings = now;
    candidates.sort(Comparator.comparingLong(next -> timing(next.key).due));
    boolean resting = failuresRound == round && failures >= FAILURES_PER_ROUND;
    nextDue = Long.MAX_VALUE;
    for (Candidate next : candidates) {
      Timing timing = timing(next.key);
      if (timing.due > round || resting) {
        nextDue = Math.max(timing.due, round + 1);
        break;
      }
      Optional<Question> question =
          next.question
              .get()
              .filter(it -> it.guess.size() > 0 && it.guess.size() < it.of.size())
              .filter(it -> timing.answered.filter(done -> isSame(done, it)).isEmpty());
      if (question.isPresent()) {
        return question;
      }
      if (timing.answered.isEmpty()) {
        // There is nothing to ask as things stand, and finding that out took reads.
        timings.put(next.key, new Timing(round + (1L << MAX_DOUBLINGS), 1, Optional.empty()));
      }
    }
    return Optional.empty();
  }

  private Timing timing(Key key) {
    return timings.getOrDefault(key, new Timing(0, 0, Optional.empty()));
  }

  private static boolean isSame(Question one, Question other) {
    return one.guess.size() == other.guess.size() && one.of.head().equals(other.of.head());
  }

  void asked(Question question, boolean answered, long round) {
    int before = timing(question.key).failures;
    timings.put(
        question.key,
        answered
            ? new Timing(round, 0, Optional.of(question))
            : new Timing(
                round + (1L << Math.min(before, MAX_DOUBLINGS)), before + 1, Optional.empty()));
    if (!answered) {
      failures = failuresRound == round ? failures + 1 : 1;
      failuresRound = round;
    }
  }

  private List<Candidate> candidates(Review review) {
    List<Suspect> suspects =
        review.held().stream()
            .filter(step -> step.isUnsettled() && !step.place().conflicts())
            .collect(groupingBy(HeldStep::head, LinkedHashMap::new, toList()))
            .values()
            .stream()
            .map(Suspect::new)
            .toList();
    var all = new ArrayList<Candidate>();
    if (review.branch.size() > 0) {
      suspects.forEach(suspect -> againstOurs(suspect, review.branch, all));
    }
    List<Suspect> bySize =
        suspects.stream().sorted(Comparator.comparingLong(it -> it.step().size())).toList();
    for (int i = 1; i < bySize.size() && bySize.size() > TRIED_WITH_ALL; i++) {
      againstEachOther(bySize.get(i - 1), bySize.get(i), review.branch.size(), all);
    }
    List<Suspect> newest =
        suspects.subList(Math.max(0, suspects.size() - TRIED_WITH_ALL), suspects.size());
    for (Suspect one : newest) {
      newest.forEach(other -> againstEachOther(one, other, review.branch.size(), all));
    }
    return all;
  }

  private void againstOurs(Suspect suspect, OurBranch branch, List<Candidate> all) {
    Step theirs = suspect.step();
    Step ours = branch.head().orElseThrow();
    long agreed = suspect.agreed();
    if (agreed >= ours.size()) {
      return;
    }
    boolean ahead = theirs.size() > ours.size();
    Key deciding = key(ahead ? Kind.AHEAD : Kind.BEHIND, theirs, 0);
    all.add(
        new Candidate(
            deciding,
            ahead,
            () ->
                Optional.of(
                    ahead
                        ? new Question(deciding, ours.head(), theirs, false, true)
                        : new Question(deciding, theirs.head(), ours, true, true))));
    if (timing(deciding).failures == 0) {
      return;
    }
    if (!ahead) {
      for (Kind kind : List.of(Kind.FROM_OUR_HEAD, Kind.FROM_OUR_PREFIX)) {
        Key key = key(kind, theirs, 0);
        all.add(
            new Candidate(
                key,
                false,
                () ->
                    ourLastBefore(theirs.size(), branch, kind == Kind.FROM_OUR_PREFIX)
                        .filter(from -> from.size() > agreed)
                        .map(from -> new Question(key, from, theirs, false, false))));
      }
    }
    suspect
        .firstInDoubt()
        .ifPresent(
            from -> {
              Key key = key(Kind.TO_OUR_HEAD, theirs, from.size());
              all.add(
                  new Candidate(
                      key,
                      false,
                      () ->
                          branch.reaching(from.size()).stream()
                              .findFirst()
                              .filter(
                                  own -> own.size() < ours.size() || !from.equals(theirs.head()))
                              .map(own -> new Question(key, from, own, true, false))));
            });
  }

  private static Optional<TreeState> ourLastBefore(long size, OurBranch branch, boolean anyPrefix) {
    Optional<TreeState> head = branch.below(size).map(Step::head);
    if (!anyPrefix) {
      return head;
    }
    long least = head.map(TreeState::size).orElse(0L);
    return branch.reaching(size).stream()
        .map(Step::prefixes)
        .filter(known -> known.floor(size) > least)
        .map(known -> known.at(known.floor(size)))
        .max(Comparator.comparingLong(TreeState::size));
  }

  private static void againstEachOther(Suspect one, Suspect of, long ours, List<Candidate> all) {
    long settled = Math.max(Math.min(one.agreed(), of.agreed()), one.agreedWith(of));
    one.last(of.step().size())
        .filter(from -> from.size() > settled)
        .ifPresent(
            from -> {
              var key =
                  new Key(Kind.PAIR, one.step().head(), Optional.of(of.step().head()), from.size());
              boolean decides = Math.min(one.agreed(), of.agreed()) >= ours;
              all.add(
                  new Candidate(
                      key,
                      true,
                      () -> Optional.of(new Question(key, from, of.step(), false, decides))));
            });
  }

  private static Key key(Kind kind, Step about, long size) {
    return new Key(kind, about.head(), Optional.empty(), size);
  }
}
