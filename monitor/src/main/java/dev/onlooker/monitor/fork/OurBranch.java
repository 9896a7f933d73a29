package dev.onlooker.monitor.fork;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A log's recent heads that we cosigned, or proved to be prefixes of one. The largest is ours. */
final class OurBranch {
  private static final int MOST = 64;

  /** Smallest first. Nearly every search ends at the last, and so touches little memory. */
  private final List<Sighting> heads = new ArrayList<>(1);

  private int weight;

  /** A size that it has already stays as it is. */
  void add(Sighting head) {
    int at = countBelow(head.size());
    if (at == heads.size() || heads.get(at).size() != head.size()) {
      heads.add(at, head);
      weight += head.weight();
    }
    if (heads.size() > MOST) {
      weight -= heads.remove(0).weight();
    }
  }

  Optional<Sighting> ours() {
    return numbered(heads.size() - 1);
  }

  Optional<Sighting> at(long size) {
    return numbered(countBelow(size)).filter(head -> head.size() == size);
  }

  Optional<Sighting> nearestBelow(long size) {
    return numbered(countBelow(size) - 1);
  }

  int weight() {
    return weight;
  }

  private Optional<Sighting> numbered(int index) {
    return index >= 0 && index < heads.size() ? Optional.of(heads.get(index)) : Optional.empty();
  }

  private int countBelow(long size) {
    int count = heads.size();
    while (count > 0 && heads.get(count - 1).size() >= size) {
      count--;
    }
    return count;
  }
}
