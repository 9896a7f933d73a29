package dev.onlooker.monitor.verify;

import dev.onlooker.monitor.verify.TrailVerdict.Proof;
import dev.onlooker.witness.merkle.Frontier;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Takes a trail's leaves as they go by, and keeps its head, its state at a checkpoint, and one
 * proof.
 */
final class TrailTree implements Consumer<Hash> {
  private final long checkpointSize;
  private final long index;
  private final Frontier tree;
  private Optional<Hash> leaf = Optional.empty();
  private Optional<TreeState> atCheckpoint;
  private Optional<Proof> underCheckpoint = Optional.empty();

  TrailTree(Optional<Long> checkpointSize, Optional<Long> index) {
    this.checkpointSize = checkpointSize.orElse(-1L);
    this.index = index.orElse(-1L);
    this.tree = new Frontier(this.index);
    this.atCheckpoint = checkpointSize.filter(size -> size == 0).map(size -> TreeState.EMPTY);
  }

  @Override
  public void accept(Hash next) {
    leaf = tree.size() == index ? Optional.of(next) : leaf;
    tree.append(next);
    if (tree.size() == checkpointSize) {
      atCheckpoint = Optional.of(tree.state());
      underCheckpoint = proofNow();
    }
  }

  long size() {
    return tree.size();
  }

  TreeState whole() {
    return tree.state();
  }

  /** Empty if the trail is shorter. */
  Optional<TreeState> atCheckpoint() {
    return atCheckpoint;
  }

  /** Under the checkpoint, if there is one. */
  Optional<Proof> proof() {
    return checkpointSize < 0 ? proofNow() : underCheckpoint;
  }

  private Optional<Proof> proofNow() {
    return leaf.map(
        hash -> new Proof(index, hash, tree.inclusionProof(index, tree.size()), tree.state()));
  }
}
