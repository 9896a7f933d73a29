package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The forks of one log, oldest first, during one review. A log has one open alert at a time, so a
 * second fork waits here for its turn. More evidence of a fork that is open or waiting is no second
 * fork. Once an alert is resolved, only a head past all that was known of its branch fires another.
 */
final class KnownForks {
  static final int MAX_WAITING = 16;
  private static final int MAX_KEPT = 64;

  private final Log log;
  private final List<Fork> all;
  private final boolean alertIsOpen;

  KnownForks(Log log, List<Fork> stored, boolean alertIsOpen) {
    this.log = log;
    this.all = new ArrayList<>(stored);
    this.alertIsOpen = alertIsOpen;
  }

  /**
   * Takes a pair of conflicting steps, and returns those of its heads that are now accounted for.
   *
   * @param isOld whether a side holds no head that could be news
   * @param isEvidence another node reported it, and may send it again at any time
   */
  List<TreeState> take(Fork pair, Predicate<Fork.Side> isOld, boolean isEvidence) {
    if (all.stream().anyMatch(fork -> fork.heads().equals(pair.heads()))) {
      return pair.accusedOf(pair);
    }
    boolean bothOld = isEvidence || (isOld.test(pair.one()) && isOld.test(pair.other()));
    for (int i = all.size() - 1; i >= 0; i--) {
      Fork known = all.get(i);
      Optional<Fork> same = known.align(pair);
      if (same.isPresent() && (bothOld || isCurrent(i) || !known.isOutgrownBy(same.get()))) {
        all.set(i, known.learning(same.get()));
        if (isEvidence) {
          add(pair.with(Fork.Status.COPY));
        }
        return known.accusedOf(same.get());
      }
    }
    for (int i = 0; i < all.size(); i++) {
      for (Fork turned : List.of(pair, pair.swapped())) {
        if ((isOld.test(turned.one()) || isCurrent(i)) && all.get(i).mayExplain(turned)) {
          return List.of(turned.one().step().head());
        }
      }
    }
    // With no room, the steps stay unsettled, and are compared again when an alert is resolved.
    if (isFull() || pair.evidence(log).isEmpty()) {
      return List.of();
    }
    add(pair.with(Fork.Status.WAITING));
    return pair.accusedOf(pair);
  }

  boolean isFull() {
    return waiting().size() >= MAX_WAITING;
  }

  private boolean isCurrent(int index) {
    return switch (all.get(index).status()) {
      case WAITING -> true;
      case COPY -> false;
      case REPORTED ->
          alertIsOpen
              && all.stream().skip(index + 1L).noneMatch(it -> it.status() == Fork.Status.REPORTED);
    };
  }

  private void add(Fork fork) {
    all.add(fork);
    if (all.size() > MAX_KEPT) {
      all.stream()
          .filter(it -> it.status() != Fork.Status.WAITING)
          .findFirst()
          .ifPresent(all::remove);
    }
  }

  /** The alert of the fork with these heads is on disk. */
  void reported(Set<TreeState> heads) {
    all.replaceAll(fork -> fork.heads().equals(heads) ? fork.with(Fork.Status.REPORTED) : fork);
  }

  void update(UnaryOperator<Fork> change) {
    all.replaceAll(change);
  }

  List<Fork> waiting() {
    return all.stream().filter(fork -> fork.status() == Fork.Status.WAITING).toList();
  }

  List<Fork> all() {
    return List.copyOf(all);
  }
}
