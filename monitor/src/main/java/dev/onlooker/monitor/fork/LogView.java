package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Head;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The heads of one log that this node holds: its own branch, and the suspects that it has not yet
 * placed on that branch. It does no I/O, and is not safe for use by several threads.
 */
final class LogView {

  private static final int MAX_SUSPECTS = 32;
  private static final int MAX_POLLS_BETWEEN_TRIES = 16;

  /** One failure may be this node's own, as when it was frozen with a request under way. */
  private static final int FAILURES_TO_WARN = 2;

  private static final int OVERHEAD = 400;

  /** A suspect to check against our head, and against our nearest head below it, if any. */
  record Question(Sighting suspect, Sighting ours, @Nullable Sighting below) {}

  private static final class Suspect {
    final Sighting sighting;
    int tries;
    int failures;
    int pollsToWait;

    /** The log has proven that it extends a head of ours. */
    boolean ahead;

    Suspect(Sighting sighting, int pollsToWait) {
      this.sighting = sighting;
      this.pollsToWait = pollsToWait;
    }

    boolean is(Sighting other) {
      return sighting.head().state().equals(other.head().state());
    }
  }

  private final OurBranch branch = new OurBranch();

  /** Oldest first. */
  private final List<Suspect> suspects = new ArrayList<>(0);

  boolean knowsOurHead() {
    return branch.ours().isPresent();
  }

  Optional<Sighting> onBranchAt(long size) {
    return branch.at(size);
  }

  /** Takes a head that is on our branch. Returns evidence if a suspect differs at its size. */
  Optional<Evidence> addToBranch(Sighting ours) {
    long before = branch.ours().map(Sighting::size).orElse(0L);
    branch.add(ours);
    suspects.removeIf(suspect -> suspect.is(ours));
    for (Suspect suspect : suspects) {
      // We have just overtaken it, so the log can now prove it one way or the other.
      if (suspect.sighting.size() >= before && suspect.sighting.size() < ours.size()) {
        suspect.ahead = false;
        suspect.pollsToWait = 0;
      }
    }
    return conflictAmongSuspects(ours);
  }

  /**
   * Takes a head that may be on any branch. Returns evidence if another differs at its size.
   *
   * @param urgent ask the log about it at once, even if it is ahead of ours
   */
  Optional<Evidence> addSuspect(Sighting seen, boolean urgent) {
    Optional<Sighting> ours = branch.at(seen.size());
    if (ours.isPresent()) {
      return Evidence.of(ours.get(), seen, null);
    }
    Optional<Suspect> known = suspects.stream().filter(suspect -> suspect.is(seen)).findAny();
    if (known.isPresent()) {
      if (urgent && known.get().tries == 0) {
        known.get().pollsToWait = 0;
      }
      return Optional.empty();
    }
    Optional<Evidence> conflict = conflictAmongSuspects(seen);
    // A head ahead of ours is most often just newer, and our next poll will overtake it.
    boolean ahead = branch.ours().map(last -> seen.size() > last.size()).orElse(true);
    suspects.add(new Suspect(seen, ahead && !urgent ? 1 : 0));
    if (suspects.size() > MAX_SUSPECTS) {
      dropOneOfTheNoisiest();
    }
    return conflict;
  }

  private Optional<Evidence> conflictAmongSuspects(Sighting seen) {
    for (Suspect suspect : suspects) {
      if (suspect.sighting.size() == seen.size()) {
        return Evidence.of(suspect.sighting, seen, null);
      }
    }
    return Optional.empty();
  }

  /** A flood from one observer must not push out what another saw, nor what it saw first. */
  private void dropOneOfTheNoisiest() {
    List<Suspect> noisiest =
        Collections.max(
            suspects.stream()
                .collect(
                    Collectors.groupingBy(suspect -> String.valueOf(suspect.sighting.seenBy())))
                .values(),
            Comparator.comparingInt(List::size));
    suspects.remove(noisiest.get(Math.min(1, noisiest.size() - 1)));
  }

  void polled() {
    suspects.forEach(suspect -> suspect.pollsToWait = Math.max(0, suspect.pollsToWait - 1));
  }

  /** The next suspect that is due. If it stays unsettled, each try waits longer than the last. */
  Optional<Question> nextQuestion() {
    if (!knowsOurHead()) {
      return Optional.empty();
    }
    Sighting ours = branch.ours().orElseThrow();
    for (Suspect suspect : suspects) {
      long size = suspect.sighting.size();
      if (suspect.pollsToWait == 0 && size > 0 && ours.size() > 0 && size != ours.size()) {
        suspect.tries++;
        suspect.pollsToWait = Math.min(suspect.tries, MAX_POLLS_BETWEEN_TRIES);
        Optional<Sighting> below = branch.nearestBelow(size).filter(head -> head.size() > 0);
        return Optional.of(new Question(suspect.sighting, ours, below.orElse(null)));
      }
    }
    return Optional.empty();
  }

  /** Moves a suspect to our branch, once a proof has shown that it is a prefix. */
  void clear(Sighting prefix) {
    if (suspects.stream().anyMatch(suspect -> suspect.is(prefix))) {
      // No other suspect has its size: that would have been evidence already.
      addToBranch(prefix);
    }
  }

  /** Notes that a suspect is only newer than our head, as far as that goes. */
  void provenAhead(Sighting larger) {
    suspects.stream()
        .filter(suspect -> suspect.is(larger))
        .forEach(
            suspect -> {
              suspect.ahead = true;
              suspect.failures = 0;
            });
  }

  /** Notes that the log was asked about a suspect, and gave no proof. */
  void unanswered(Sighting asked) {
    suspects.stream().filter(suspect -> suspect.is(asked)).forEach(suspect -> suspect.failures++);
  }

  /** The suspect that has waited longest for a proof that the log keeps failing to give. */
  Optional<Sighting> oldestUnproven() {
    return suspects.stream()
        .filter(suspect -> !suspect.ahead && suspect.failures >= FAILURES_TO_WARN)
        .map(suspect -> suspect.sighting)
        .findFirst();
  }

  /** The newest suspects, with no more than two from one observer. */
  List<Head> newestSuspects(int most) {
    var newest = new ArrayList<Head>();
    var taken = new HashMap<String, Integer>();
    for (int i = suspects.size() - 1; i >= 0 && newest.size() < most; i--) {
      Sighting sighting = suspects.get(i).sighting;
      if (taken.merge(String.valueOf(sighting.seenBy()), 1, Integer::sum) <= 2) {
        newest.add(sighting.head());
      }
    }
    return newest;
  }

  /** Whether this head is neither on our branch nor a suspect yet. */
  boolean isNews(Sighting seen) {
    return onBranchAt(seen.size()).isEmpty()
        && suspects.stream().noneMatch(suspect -> suspect.is(seen));
  }

  /** Roughly the bytes of memory that this view holds. */
  int weight() {
    int weight = OVERHEAD + branch.weight();
    for (Suspect suspect : suspects) {
      weight += suspect.sighting.weight();
    }
    return weight;
  }
}
