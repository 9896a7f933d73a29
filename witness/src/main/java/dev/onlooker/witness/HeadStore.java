package dev.onlooker.witness;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * The witness's memory: the latest cosigned head of each log. No method blocks, and none shows a
 * write before it is durable. A future fails with {@link StoreException} when the store does.
 */
public interface HeadStore {
  CompletableFuture<Standing> standing(String origin);

  /** The latest cosigned state, or the empty tree for a log that was never cosigned. */
  default CompletableFuture<TreeState> state(String origin) {
    return standing(origin).thenApply(Standing::state);
  }

  /** Empty also for an imported head of which only the size and root are known. */
  CompletableFuture<Optional<CosignedHead>> latest(String origin);

  /**
   * Stores {@code next} and clears the log's debt if its state, in size and root, and its debt are
   * still as {@code expected}, as one atomic step.
   *
   * @param proof what links the two heads, for a store that keeps a history
   * @return whether it was stored; true only once it would survive a crash
   */
  CompletableFuture<Boolean> replace(Standing expected, CosignedHead next, List<Hash> proof);

  /**
   * Records a debt, unless the log has one for a tree at least as large. It does so only if {@code
   * isBehind} holds for the stored state, in the same atomic step.
   *
   * @return what {@code isBehind} said
   */
  CompletableFuture<Boolean> owe(String origin, TreeState owed, Predicate<TreeState> isBehind);

  /** Records a debt's extension, if the debt is still for the same tree. */
  CompletableFuture<Void> extend(String origin, Standing.Debt debt);
}
