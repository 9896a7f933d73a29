package dev.onlooker.witness;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * How a log pays its debts. A head must extend each tree that is owed, and the stored one too. A
 * request has room for one proof, so we ask for each in turn, by the same answer as for any wrong
 * old size.
 */
final class DebtRules {
  private DebtRules() {}

  /** Takes what {@code proof} shows, and gives the refusal unless the head already met them all. */
  static CompletableFuture<Optional<Verdict>> unmet(
      HeadStore store, TreeState stored, Head head, long oldSize, List<Hash> proof) {
    return store
        .debts(head.origin())
        .thenCompose(
            all -> {
              List<TreeState> owed =
                  all.stream()
                      .filter(debt -> !debt.isMetBy(head.state()))
                      .map(Standing.Debt::owed)
                      .toList();
              return owed.isEmpty()
                  ? completedFuture(Optional.empty())
                  : pay(store, owed, stored, head, oldSize, proof).thenApply(Optional::of);
            });
  }

  /** {@code owed} comes largest first. */
  private static CompletableFuture<Verdict> pay(
      HeadStore store,
      List<TreeState> owed,
      TreeState stored,
      Head head,
      long oldSize,
      List<Hash> proof) {
    TreeState largest = owed.get(0);
    if (head.size() <= largest.size()) {
      return completedFuture(new Verdict.Held(reason(largest)));
    }
    Optional<TreeState> start = owed.stream().filter(tree -> tree.size() == oldSize).findFirst();
    if (start.isEmpty()) {
      return completedFuture(new Verdict.WrongOldSize(largest.size()));
    }
    Optional<Prefixes> known = Prefixes.of(start.get(), proof, head.state());
    if (known.isEmpty()) {
      return completedFuture(new Verdict.Held(reason(start.get())));
    }
    // One proof fixes several roots, and so may pay several debts.
    List<TreeState> paid = owed.stream().filter(known.get()::contains).toList();
    TreeState next = owed.stream().filter(tree -> !paid.contains(tree)).findFirst().orElse(stored);
    return CompletableFuture.allOf(
            paid.stream()
                .map(tree -> store.extend(head.origin(), new Standing.Debt(tree, head.state())))
                .toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> new Verdict.WrongOldSize(next.size()));
  }

  private static String reason(TreeState owed) {
    return "it has cosigned size " + owed.size() + ", and this head is not proven to extend that";
  }
}
