package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.fork.ProofQuery.Kind;
import dev.onlooker.monitor.fork.ProofQuery.Topic;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * When to ask one log each of its {@link ProofQueries}. Time is counted in rounds, of which there
 * is one for each poll interval. A question that fails waits twice as long each time, and one that
 * is answered is not asked again. For use by one thread at a time.
 */
final class ProofQuerySchedule {
  private static final int MAX_DOUBLINGS = 6;
  private static final int FAILURES_PER_ROUND = 4;

  record Due(Topic topic, ProofQuery question) {}

  private record Timing(long due, int failures, Optional<ProofQuery> answered) {
    static Timing untried(long due) {
      return new Timing(due, 0, Optional.empty());
    }
  }

  private record Turn(Topic topic, Timing timing, Supplier<Optional<ProofQuery>> question) {}

  private Map<Topic, Timing> timings = new HashMap<>();
  private final Set<TreeState> failing = new HashSet<>();
  private @Nullable LogSource source;
  private long failuresRound = -1;
  private int failures;
  private long nextRound = Long.MAX_VALUE;

  /** The question to put to {@code asked} now, if any. */
  Optional<Due> next(ForkReview review, LogSource asked, long round) {
    // A log at a new URL owes nothing for the old one's failures.
    Map<Topic, Timing> before = asked.equals(source) ? timings : Map.of();
    source = asked;
    timings = new HashMap<>();
    failing.clear();
    nextRound = Long.MAX_VALUE;
    var due = new ArrayList<Turn>();
    ProofQueries.of(review.held(), review.branch, topic -> failuresOf(before.get(topic)) > 0)
        .forEach(
            (topic, question) -> {
              Timing timing = timing(topic, before.get(topic), review, round);
              timings.put(topic, timing);
              if (timing.failures > 0) {
                failing.add(topic.about());
              }
              if (timing.due <= round) {
                due.add(new Turn(topic, timing, question));
              } else {
                nextRound = Math.min(nextRound, timing.due);
              }
            });
    if (failuresRound == round && failures >= FAILURES_PER_ROUND) {
      nextRound = round + 1;
      return Optional.empty();
    }
    due.sort(Comparator.comparingLong(turn -> turn.timing.due));
    return due.stream().flatMap(turn -> take(turn, round).stream()).findFirst();
  }

  /** A head that is ahead of ours is most often just newer, and our next poll will overtake it. */
  private static Timing timing(Topic topic, @Nullable Timing known, ForkReview review, long round) {
    if (topic.kind() == Kind.AHEAD && review.isUrgent(topic.about()) && failuresOf(known) == 0) {
      return Timing.untried(round);
    }
    boolean waits = topic.kind() == Kind.AHEAD || topic.kind() == Kind.PAIR;
    return known != null ? known : Timing.untried(waits ? round + 1 : round);
  }

  private static int failuresOf(@Nullable Timing timing) {
    return timing == null ? 0 : timing.failures;
  }

  private Optional<Due> take(Turn turn, long round) {
    Optional<ProofQuery> question = turn.question.get().filter(ProofQuery::canBeAsked);
    if (question.isEmpty()) {
      // There is nothing to ask as things stand, and finding that out may have taken reads.
      timings.put(turn.topic, Timing.untried(round + (1L << MAX_DOUBLINGS)));
      nextRound = Math.min(nextRound, round + (1L << MAX_DOUBLINGS));
    }
    return question
        .filter(it -> turn.timing.answered.filter(it::asksTheSameAs).isEmpty())
        .map(it -> new Due(turn.topic, it));
  }

  void asked(Due due, boolean answered, long round) {
    if (answered) {
      timings.put(due.topic, new Timing(round, 0, Optional.of(due.question)));
      return;
    }
    int before = failuresOf(timings.get(due.topic));
    long wait = 1L << Math.min(before, MAX_DOUBLINGS);
    timings.put(due.topic, new Timing(round + wait, before + 1, Optional.empty()));
    failures = failuresRound == round ? failures + 1 : 1;
    failuresRound = round;
  }

  /** An answer may have been lost with a commit that failed. */
  void forgetAnswers() {
    timings.values().removeIf(timing -> timing.answered.isPresent());
  }

  /** The round in which a question is next due, as of the last call of {@link #next}. */
  long nextRound() {
    return nextRound;
  }

  /** Whether the log then still owed a proof that it had been asked for about a head. */
  boolean fails(TreeState head) {
    return failing.contains(head);
  }
}
