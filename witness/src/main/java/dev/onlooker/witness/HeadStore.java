package dev.onlooker.witness;

import dev.onlooker.witness.merkle.TreeState;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The witness's memory: the latest cosigned head of each log. No method blocks, and none shows a
 * write before it is durable. A future fails with {@link StoreException} when the store does.
 */
public interface HeadStore {
  /** The latest cosigned state, or the empty tree for a log that was never cosigned. */
  CompletableFuture<TreeState> state(String origin);

  /** Empty also for an imported head of which only the size and root are known. */
  CompletableFuture<Optional<CosignedHead>> latest(String origin);

  /**
   * Stores {@code next} if the log's state is still {@code expected}, in size and root, as one
   * atomic step.
   *
   * @return whether it was stored; true only once it would survive a crash
   */
  CompletableFuture<Boolean> replace(TreeState expected, CosignedHead next);
}
