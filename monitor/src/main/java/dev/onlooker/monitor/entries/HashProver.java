package dev.onlooker.monitor.entries;

import dev.onlooker.witness.merkle.ProvenTree;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Gets more of a head's tree from its log. A future fails if the log's hashes do not lead to the
 * head, so that no entry is ever blamed for them.
 */
interface HashProver {
  /** What every batch starts from. */
  CompletableFuture<ProvenTree> begin();

  /**
   * The tree with one part opened, as near to {@code at} as one request allows. Empty if the log
   * has no way to open it, because the entries that it served there are not its own.
   *
   * @param at an index within the part, but not its first
   */
  CompletableFuture<Optional<ProvenTree>> open(ProvenTree tree, long at, ServedEntries served);
}
