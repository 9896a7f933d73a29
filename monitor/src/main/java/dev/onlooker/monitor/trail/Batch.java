package dev.onlooker.monitor.trail;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * The hashes of the records that no checkpoint has covered yet, and the batch that was covered
 * last.
 */
@Internal
public final class Batch {
  private static final int MAX_WAITING = 500_000;

  private final Walk walk;
  private final List<Hash> waiting = new ArrayList<>();
  private List<Hash> covered = List.of();
  private boolean any;
  private boolean lost;

  public Batch(Walk walk) {
    this.walk = walk;
  }

  public void add(Hash leaf) {
    any = true;
    lost |= waiting.size() == MAX_WAITING;
    if (lost) {
      waiting.clear();
    } else {
      waiting.add(leaf);
    }
  }

  /**
   * The next {@code count} hashes. Empty, with a caveat, if the trail cannot be expected to have
   * them.
   */
  public Optional<List<Hash>> take(long count) {
    boolean cutOff = count > waiting.size() && covered.isEmpty() && (!any || walk.rules().midway());
    if (lost || cutOff) {
      walk.caveat(
          lost
              ? "The roots of batches of more than " + MAX_WAITING + " records."
              : "The root of a batch whose records are not all here.");
      waiting.clear();
      return Optional.empty();
    }
    if (count > waiting.size()) {
      throw Broken.mismatch(
          "a checkpoint covers more records than are here", count, waiting.size());
    }
    List<Hash> front = waiting.subList(0, (int) count);
    covered = List.copyOf(front);
    front.clear();
    return Optional.of(covered);
  }

  public void requireRoot(String field, Shape shape, long count, Hash claimed) {
    take(count)
        .ifPresent(
            leaves ->
                Broken.requireEqual(
                    field + " is not the root of its records",
                    shape.root(leaves).hex(),
                    claimed.hex()));
  }

  /** A hash of the batch that was covered last. */
  public Optional<Hash> covered(long index) {
    return index < covered.size() ? Optional.of(covered.get((int) index)) : Optional.empty();
  }

  /** Those that are waiting, unless there were too many to keep. */
  public Optional<List<Hash>> waiting() {
    return lost ? Optional.empty() : Optional.of(Collections.unmodifiableList(waiting));
  }

  public boolean hasUncovered() {
    return lost || !waiting.isEmpty();
  }
}
