package dev.onlooker.monitor.source;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import io.vertx.core.Future;
import java.util.List;

/**
 * One log, as it shows itself to this node. A future fails with {@link FetchException}. Only heads
 * come back verified; whoever uses a proof must check it.
 */
public interface LogSource {
  /** The log's current head. */
  Future<Head> head();

  /** How the tree of {@code larger} begins, for 0 < {@code size} < its size. */
  Future<Prefix> prefix(long size, Head larger);

  /** The consistency proof from {@code size}, for 0 < {@code size} < the size of {@code larger}. */
  default Future<List<Hash>> consistencyProof(long size, Head larger) {
    return prefix(size, larger).map(Prefix::proof);
  }
}
