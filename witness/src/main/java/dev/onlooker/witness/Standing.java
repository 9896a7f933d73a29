package dev.onlooker.witness;

import dev.onlooker.witness.merkle.TreeState;
import java.util.Optional;

/**
 * What the store holds of one log that decides the next cosignature: its latest tree, and whether
 * anything stops the witness.
 *
 * @param state the latest cosigned tree, or the empty one
 * @param debt the largest of the log's debts
 * @param paused the store may be an old copy, and nothing is cosigned until that has been checked
 * @param halted the log has forked, and nothing is cosigned until an operator resumes it
 */
public record Standing(TreeState state, Optional<Debt> debt, boolean paused, boolean halted) {
  /** At a tree, with nothing in the way. */
  public static Standing at(TreeState state) {
    return new Standing(state, Optional.empty(), false, false);
  }

  /**
   * A head that bears this witness's cosignature, but that its store does not cover.
   *
   * @param extension a tree that is proven to extend {@code owed}; at first, that tree itself
   */
  public record Debt(TreeState owed, TreeState extension) {
    /** Each may cost the log one more request. */
    public static final int MOST_FOR_A_LOG = 8;

    /** Whether this tree is proven to be the one owed, or to extend it. */
    public boolean isMetBy(TreeState tree) {
      return tree.equals(owed) || tree.equals(extension);
    }
  }
}
