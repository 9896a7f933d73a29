package dev.onlooker.monitor.trail.follow;

import dev.onlooker.witness.merkle.BlockTree;
import dev.onlooker.witness.merkle.Hash;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Compares a trail's leaves with the stored ones as they go by, and stores those that are new. It
 * blocks.
 */
final class LeafRecorder implements Consumer<Hash> {
  private static final int BLOCKS_PER_WRITE = 64;

  private final TrailStore store;
  private final String origin;
  private final long kept;
  private final Map<Long, List<Hash>> unwritten = new HashMap<>();
  private List<Hash> block = new ArrayList<>();
  private long blockNumber = -1;
  private long next;
  private Optional<Long> firstChange = Optional.empty();

  /**
   * The first leaf to come is the one at {@code start}, and the first {@code kept} are attested.
   */
  LeafRecorder(TrailStore store, String origin, long start, long kept) {
    this.store = store;
    this.origin = origin;
    this.next = start;
    this.kept = kept;
  }

  @Override
  public void accept(Hash leaf) {
    long index = next++;
    if (firstChange.isPresent()) {
      return;
    }
    int place = (int) (index % BlockTree.BLOCK);
    if (blockNumber != index / BlockTree.BLOCK) {
      if (unwritten.size() >= BLOCKS_PER_WRITE) {
        flush();
      }
      blockNumber = index / BlockTree.BLOCK;
      block = new ArrayList<>(index - place < kept ? store.block(origin, blockNumber) : List.of());
    }
    if (index < kept) {
      firstChange = Optional.of(index).filter(same -> !block.get(place).equals(leaf));
    } else {
      block.subList(place, block.size()).clear();
      block.add(leaf);
      unwritten.put(blockNumber, block);
    }
  }

  void flush() {
    if (!unwritten.isEmpty()) {
      store.putBlocks(origin, unwritten);
    }
    unwritten.clear();
  }

  long size() {
    return next;
  }

  /** The index of the first leaf that is not the one attested. */
  Optional<Long> firstChange() {
    return firstChange;
  }
}
