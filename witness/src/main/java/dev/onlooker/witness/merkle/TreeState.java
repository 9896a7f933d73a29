package dev.onlooker.witness.merkle;

/** A tree at one moment: its number of leaves and its root. */
public record TreeState(long size, Hash root) {
  public static final TreeState EMPTY = new TreeState(0, Hash.EMPTY_TREE);

  public TreeState {
    if (size < 0) {
      throw new IllegalArgumentException("a tree size cannot be negative: " + size);
    }
  }
}
