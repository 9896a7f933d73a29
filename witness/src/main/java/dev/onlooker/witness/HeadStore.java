package dev.onlooker.witness;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import java.time.Instant;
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
   * Stores {@code next} and clears the log's debts if its standing is still as {@code expected},
   * and {@code next} meets every debt, as one atomic step.
   *
   * @param proof what links the two heads, for a store that keeps a history
   * @return whether it was stored; true only once it would survive a crash
   */
  CompletableFuture<Boolean> replace(Standing expected, CosignedHead next, List<Hash> proof);

  /**
   * Records a debt, if {@code isBehind} holds for the stored state, in the same atomic step. A
   * store that bounds a log's debts must keep the largest.
   *
   * @return whether it does, and the tree has not since been proven to be on the stored branch
   */
  CompletableFuture<Boolean> owe(String origin, TreeState owed, Predicate<TreeState> isBehind);

  /** Records a debt's extension, if the debt is still for the same tree. */
  CompletableFuture<Void> extend(String origin, Standing.Debt debt);

  /** All of a log's debts, largest first. */
  default CompletableFuture<List<Standing.Debt>> debts(String origin) {
    return standing(origin).thenApply(standing -> standing.debt().stream().toList());
  }

  /** If the tree of {@code known} is or was owed, the prefixes that it fixes are not owed too. */
  default CompletableFuture<Void> cover(String origin, Prefixes known) {
    return CompletableFuture.completedFuture(null);
  }

  /** The standing, once the store has made sure that it is not an old copy of itself. */
  default CompletableFuture<Standing> confirmedStanding(String origin) {
    return standing(origin);
  }

  /** Places a head that this witness's key cosigned. By default there is no history to go by. */
  default CompletableFuture<HeadPlace> place(String origin, TreeState head, Instant cosignedAt) {
    return state(origin)
        .thenApply(
            stored ->
                stored.equals(head)
                    ? HeadPlace.ON_BRANCH
                    : head.size() < stored.size() ? HeadPlace.EXPIRED : HeadPlace.FORGOTTEN);
  }

  /**
   * Ties keys whose signatures omit the origin to this one, for good. If one is tied to another
   * origin, it gives that. By default nothing is stored, and the caller must keep to the rule.
   */
  default CompletableFuture<Optional<String>> bind(String origin, List<PublicKey> keys) {
    return CompletableFuture.completedFuture(Optional.empty());
  }
}
