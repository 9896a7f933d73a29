package dev.onlooker.monitor.verify;

import dev.onlooker.witness.merkle.Hash;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** Finds where two copies of a trail part, within as many records as there is room for. */
final class CopyComparison {
  static final int MAX_RECORDS = 2_000_000;

  private final List<Hash> theirs = new ArrayList<>();
  private int compared;
  private OptionalLong firstDifference = OptionalLong.empty();

  /** All of the other copy's leaves come first. */
  void theirs(Hash leaf) {
    if (theirs.size() < MAX_RECORDS) {
      theirs.add(leaf);
    }
  }

  void ours(Hash leaf) {
    if (firstDifference.isEmpty()
        && compared < theirs.size()
        && !theirs.get(compared++).equals(leaf)) {
      firstDifference = OptionalLong.of(compared);
    }
  }

  /** Counting from 1. */
  OptionalLong firstDifference() {
    return firstDifference;
  }
}
