package dev.onlooker.monitor.source;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.Future;
import java.util.List;

/**
 * One log, as it shows itself to this node. A future fails with {@link FetchException}. Only heads
 * come back verified; whoever uses a proof must check it.
 */
public interface LogSource {
  /** The log's current head. */
  Future<Head> head();

  /** The consistency proof from {@code size}, for {@code 0 < size < larger.size()}. */
  Future<List<Hash>> consistencyProof(long size, Head larger);

  /** How {@code larger} begins, at the size of {@code smaller}, whether or not the two agree. */
  Future<Prefix> prefix(TreeState smaller, Head larger);
}
