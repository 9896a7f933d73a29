package dev.onlooker.witness.store;

import dev.onlooker.witness.HeadPlace;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Places a head that bears this witness's cosignature, by what the store remembers of its log. */
final class StoredBranch {
  private StoredBranch() {}

  static HeadPlace place(Sql sql, String origin, TreeState head, Instant cosignedAt)
      throws SQLException {
    Optional<SqlHeadStore.Summary> stored = HeadTable.summary(sql, origin);
    if (head.size() == 0
        || stored.filter(log -> log.state().equals(head)).isPresent()
        || DebtTable.isPaid(sql, origin, head)) {
      return HeadPlace.ON_BRANCH;
    }
    if (stored.isEmpty() || head.size() >= stored.get().state().size()) {
      return HeadPlace.FORGOTTEN;
    }
    // If any step of ours fixes the root at a size, one of the first two that reach it does.
    List<CosignedSteps.Entry> steps = new CosignedSteps(sql, origin).from(head.size(), 2);
    for (CosignedSteps.Entry step : steps) {
      Prefixes known = step.prefixes();
      if (known.knows(head.size())) {
        return known.at(head.size()).equals(head) ? HeadPlace.ON_BRANCH : HeadPlace.FORGOTTEN;
      }
    }
    if (cosignedAt.equals(Instant.EPOCH)) {
      // A subtree was signed only under a whole head, and that head is what binds the witness.
      return HeadPlace.EXPIRED;
    }
    return beyondProof(sql, stored.get(), steps.stream().findFirst(), head.size(), cosignedAt);
  }

  /** {@code next} is the first step that is kept of those whose heads are larger. */
  private static HeadPlace beyondProof(
      Sql sql,
      SqlHeadStore.Summary log,
      Optional<CosignedSteps.Entry> next,
      long size,
      Instant cosignedAt)
      throws SQLException {
    if (next.filter(step -> step.prefixes().older().size() < size).isPresent()) {
      // The store went from a smaller size straight to a larger one.
      return HeadPlace.FORGOTTEN;
    }
    if (size < log.firstSize()) {
      // A first head from before the store's service was imported, and so had others before it.
      return SigningPeriods.hadBegun(sql, log.firstSeenAt())
          ? HeadPlace.FORGOTTEN
          : HeadPlace.UNPROVEN;
    }
    Instant overtaken = next.map(CosignedSteps.Entry::cosignedAt).orElse(log.grewAt());
    return !cosignedAt.isAfter(overtaken) && SigningPeriods.cover(sql, cosignedAt)
        ? HeadPlace.EXPIRED
        : HeadPlace.UNPROVEN;
  }
}
